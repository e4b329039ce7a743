"""Files of polynomials for the command, and their products in Python's integers."""

import numpy as np

Q = 3329


def product(a, b, q=Q, wrap=-1):
    plain = np.convolve(np.array(list(map(int, a)), object), np.array(list(map(int, b)), object)).tolist()
    if wrap:
        plain = [low + wrap * high for low, high in zip(plain, plain[len(a) :] + [0])]
    return [value % q if q else value for value in plain]


def rows_of(done):
    return [list(map(int, line.split())) for line in done.stdout.splitlines()]


def write(name, content):
    with open(name, "wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
    return name


def save(name, array):
    np.save(name, array)
    return name
