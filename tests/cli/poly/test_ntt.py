"""The ntt command, and the forms, levels and tensor products of mul. Python's integers are the oracle."""

import numpy as np
import pytest
from command import refuses, ringmark
from polynomials import product, rows_of, save, write

Q, ROOT = 17, 2  # of order 8
SEAL_4096 = [0xFFFFEE001, 0xFFFFC4001, 0x1FFFFE0001]
A, B = [1, 2, 3, 4], [5, -6, 7, 8]

pytestmark = pytest.mark.usefixtures("in_own_folder")


def ntt(a, root=ROOT, factor=1):
    return [factor * sum(x * root ** (power * i) for i, x in enumerate(a)) % Q for power in (1, 5, 3, 7)]


def text(name, *rows):
    return write(name, "".join(" ".join(map(str, row)) + "\n" for row in rows))


def test_there_and_back():
    assert rows_of(ringmark("ntt", text("a", A, B), "--mod", Q)) == [ntt(A), ntt(B)]
    assert rows_of(ringmark("ntt", text("a", ntt(A, 8)), "--mod", Q, "--root", 8, "--inverse")) == [A]
    assert rows_of(ringmark("ntt", text("a", A), "--mod", Q, "--montgomery", "2^5")) == [ntt(A, factor=32)]


@pytest.mark.parametrize(
    "words, root, powers",
    [
        ("--ring cyclic", 13, (0, 1, 2, 3)),  # 3 is the least primitive root, and 3^4 is 13
        ("--ring cyclic --order bit-reversed", 13, (0, 2, 1, 3)),
        ("--ring cyclic --order natural --root 4", 4, (0, 1, 2, 3)),
        ("--order natural", ROOT, (1, 3, 5, 7)),
    ],
)
def test_rings_and_orders(words, root, powers):
    values = [sum(x * root ** (power * i) for i, x in enumerate(A)) % Q for power in powers]
    assert rows_of(ringmark("ntt", text("a", A), "--mod", Q, *words.split())) == [values]
    assert rows_of(ringmark("ntt", text("a", values), "--mod", Q, *words.split(), "--inverse")) == [A]


def test_each_operand_has_its_own_form():
    words = ("mul", text("a", ntt(A, factor=3)), text("b", B), "--mod", Q)
    done = ringmark(*words, "--a-form", "montgomery", "--out-form", "ntt", "--montgomery", 3)
    assert rows_of(done) == [ntt(product(A, B, Q))]
    done = ringmark(*words, "--form", "ntt", "--b-form", "coeff", "--montgomery", 3)
    assert rows_of(done) == [ntt(product(A, B, Q), factor=3)]


def test_a_tensor_product_of_text():
    done = ringmark("mul", text("a", A, B), "a", "--mod", Q, "--tensor", "--method", "toeplitz")
    assert rows_of(done) == [product(A, A, Q), [2 * x % Q for x in product(A, B, Q)], product(B, B, Q)]


def test_results_in_a_narrow_type():
    words = ("mul", text("a", A), text("b", B), "--mod", 3329, "--method", "toeplitz", "--type", "int16")
    ringmark(*words, "-o", "c.npy")
    assert np.load("c.npy").dtype == np.int16
    assert [np.load("c.npy").tolist()] == rows_of(ringmark(*words)) == [product(A, B)]


@pytest.mark.parametrize(
    "lines, words, level, saying",
    [(4, (), 2, "taken to be 2 lines"), (6, (), 3, "taken to be 3 lines"), (6, ("--primes", 2), 2, "")],
)
def test_text_under_a_chain_says_what_was_assumed(lines, words, level, saying):
    done = ringmark(
        "mul", text("a", *[[1] * 4096] * lines), text("b", [-1] + [0] * 4095), "--params", "seal-4096", *words
    )
    assert [row[0] for row in rows_of(done)] == [SEAL_4096[i % level] - 1 for i in range(lines)]
    assert saying in done.stderr and bool(saying) == bool(done.stderr)


def test_an_array_gives_text_its_level():
    ones = np.ones((3, 2, 4096), np.int64)
    done = ringmark("mul", save("a.npy", ones), text("b", *[[-1] + [0] * 4095] * 6), "--params", "seal-4096")
    assert [row[0] for row in rows_of(done)] == [q - 1 for q in SEAL_4096[:2]] * 3 and not done.stderr
    done = ringmark("mul", save("a.npy", ones[:, :1]), "a.npy", "--params", "seal-4096", "-o", "c.npy")
    assert np.load("c.npy").shape == (3, 3, 4096) and "--primes 1" in done.stderr


def test_abbreviations_keep_their_meaning():
    ringmark(
        "mul",
        text("a", A),
        text("b", B),
        "--mo",
        Q,
        "--r",
        "negacyclic",
        "--me",
        "toeplitz",
        "--out",
        "c.npy",
    )
    assert np.load("c.npy").tolist() == product(A, B, Q)


@pytest.mark.parametrize(
    "words, saying",
    [
        ("ntt a", "give --mod or --params"),
        ("ntt a --mod 19", "no root of unity of order 8"),
        ("ntt a --mod 17 --root 4", "4 is not a primitive root of unity of order 8 modulo 17"),
        ("ntt a --mod 17,41 --root 2", "a number for each of the 2 moduli"),
        ("ntt a --mod 17 --root 2 --convention seal", "cannot go with it"),
        ("ntt a --mod 17 --convention ml-kem", "for the modulus 3329"),
        ("ntt a --mod 17 --form coeff", "ntt or montgomery"),
        ("ntt a --mod 257 --type uint8", "cannot hold residues up to 256"),
        ("ntt a --mod 17,41 --primes 3", "from 1 to 2"),
        ("mul a a --mod 17 --convention lattigo", "nothing is in it"),
        ("mul a a --form ntt", "needs a modulus"),
        ("mul a a --mod 17 --form ntt --ring plain", "only the cyclic and negacyclic"),
        ("mul a a --mod 17 --a-form ntt --ring cyclic", "bit-reversed"),
        ("ntt a --mod 19 --ring cyclic", "no root of unity of order 4"),
        ("ntt a --mod 17 --ring plain", "negacyclic or cyclic"),
        ("ntt a --mod 17 --order reversed", "natural or bit-reversed"),
        ("mul a a --mod 17 --order natural", "nothing is in it"),
        ("mul a a --mod 17 --tensor", "each ciphertext takes 2"),
        ("mul fresh.npy low.npy --params seal-4096 --form ntt", "the levels differ"),
    ],
)
def test_refusals(words, saying):
    text("a", A)
    save("fresh.npy", np.ones((2, 2, 4096), np.uint64))
    save("low.npy", np.ones((2, 1, 4096), np.uint64))
    refuses(*words.split(), saying=saying)
