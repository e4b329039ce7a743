"""Version 1 of the formats must read in every release. Never make the files in version1/ again.

The other tests build marks from docs/watermark-format.md alone, so they also hold the product to its manual.
"""

import hashlib
import itertools
import struct

import numpy as np
from command import KEY, detect
from PIL import Image

SECRET = bytes.fromhex(KEY.read_text().split()[1])


def test_released_images_still_read():
    found = {
        name: (row["payload"], row["text"], row["scale"])
        for name, row in detect(KEY.parent).items()
        if row["found"]
    }
    assert found == {
        "short.png": ("0123456789abcdef", None, 1),
        "uuid.jpg": ("123e4567e89b12d3a456426614174000", None, 1),
        "text.webp": ("76657273696f6e31", "version1", 1),
        "quartered.jpg": ("0123456789abcdef", None, 0.25),
    }
    assert detect(KEY.parent / "ring.jpg", "--scheme", "ring")["."]["found"]


def words(label):
    for block in itertools.count():
        yield from struct.unpack(
            "<16I", hashlib.blake2b(label + struct.pack("<H", block), key=SECRET).digest()
        )


def tile_layout():
    stream = words(b"ringmark tile 1")

    def phasor():
        return np.exp(2j * np.pi * (next(stream) % 256) / 256)

    bins = [
        (u, v)
        for v in range(1, 37)
        for u in range(-36, 37)
        if u and (u % 16 or v % 16) and u * u + v * v >= 25
    ]
    bins.sort(key=lambda at: (at[0] ** 2 + at[1] ** 2, at[0]))
    pilots = {}
    for pair in range(32):
        radius = 9 + 20 * pair // 32
        choices = [
            (u, v)
            for u, v in bins
            if min(u, v) >= 2 and radius**2 <= u * u + v * v < (radius + 1) ** 2 and (u, v) not in pilots
        ]
        u, v = choices[next(stream) % len(choices)]
        pilots |= {(u, v): phasor(), (-u, v): phasor()}
    carriers = {at: phasor() for at in [at for at in bins if at not in pilots][:1792]}
    chips = []
    for _ in range(7):
        order = list(range(512))
        for i in range(512):
            j = next(stream) % (i + 1)
            order[i], order[j] = order[j], order[i]
        chips += order
    return pilots, carriers, chips, bytes(next(stream) % 256 for _ in range(32))


def code_word(header, payload, tag_key):
    tag = hashlib.blake2b(bytes([header]) + payload, key=tag_key, digest_size=32).digest()[:5]
    message = np.delete(
        np.unpackbits(np.frombuffer(bytes([header]) + payload + tag, np.uint8), bitorder="little"),
        range(4, 8),
    )
    worth = [1000, 1189, 1414, 1682, 2000, 2378, 2828, 3364, 4000]
    ranking = sorted(range(512), key=lambda i: (sum(worth[j] for j in range(9) if i >> j & 1), i))
    inputs = sorted(ranking[-len(message) :])
    return [sum(int(bit) for at, bit in zip(inputs, message) if at & i == i) % 2 for i in range(512)]


def save_pattern(spectrum, path, repeats):
    pattern = np.tile(np.fft.ifft2(spectrum).real, (repeats, repeats))
    Image.fromarray(np.round(128 + 2 * pattern / pattern.std()).astype(np.uint8)).save(path)


def test_a_tile_built_from_the_manual_reads(source):
    pilots, carriers, chips, tag_key = tile_layout()
    for name, header, payload in [("short.png", 0, bytes(range(8))), ("long.png", 1, b"sixteen letters.")]:
        signs = 1 - 2 * np.array(code_word(header, payload, tag_key))[chips]
        spectrum = np.zeros((128, 128), complex)
        for (u, v), phasor in pilots.items():
            spectrum[v, u] = 4 * phasor
        for k, ((u, v), phasor) in enumerate(carriers.items()):
            spectrum[v, u] = (signs[2 * k] + 1j * signs[2 * k + 1]) * phasor
        save_pattern(spectrum, source / name, 2)
    found = detect(source)
    assert (found["short.png"]["payload"], found["long.png"]["text"]) == (
        "0001020304050607",
        "sixteen letters.",
    )


def test_a_ring_built_from_the_manual_reads(source):
    spectrum, random = np.zeros((512, 512), complex), np.random.default_rng(1)
    for k, word in zip(range(128), words(b"ringmark ring 1")):
        angle = np.pi * (k + 0.5) / 128
        spectrum[round(72 * np.sin(angle)), round(72 * np.cos(angle))] = (
            word % 2 * np.exp(7j * random.random())
        )
    save_pattern(spectrum + random.normal(0, 0.03, (512, 512)), source / "a.png", 1)
    assert detect(source, "--scheme", "ring")["a.png"]["found"]
