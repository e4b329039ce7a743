"""Version 1 of the fingerprint must read in every release. Never make the files in fingerprint1/ again.

The other tests build it from docs/watermark-format.md and docs/ledger.md alone.
"""

import hashlib
import itertools
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from command import embed, named_in, trace
from ledgers import FIRST_LEDGER, rows_of
from make_samples import landscape
from PIL import Image
from test_version1 import SECRET, words

REACH = 160


def chacha20(key, size):
    """RFC 8439, with a nonce of zeros, from block 0 on."""
    start = np.zeros((16, size // 64), np.uint32)
    start[:12] = np.frombuffer(b"expand 32-byte k" + key, "<u4")[:, None]
    start[12] = np.arange(size // 64)
    x = start.copy()
    columns = [(i, 4 + i, 8 + i, 12 + i) for i in range(4)]
    diagonals = [(i, 4 + (i + 1) % 4, 8 + (i + 2) % 4, 12 + (i + 3) % 4) for i in range(4)]
    for a, b, c, d in (columns + diagonals) * 10:
        for total, added, turned, bits in ((a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7)):
            x[total] += x[added]
            x[turned] ^= x[total]
            x[turned] = x[turned] << np.uint32(bits) | x[turned] >> np.uint32(32 - bits)
    return (x + start).T.astype("<u4").tobytes()


def pattern_of(fingerprint, width, height, amplitude):
    key = bytes(word % 256 for word in itertools.islice(words(b"ringmark fingerprint 1"), 32))
    stream = chacha20(hashlib.blake2b(fingerprint, key=key, digest_size=32).digest(), REACH * REACH // 2)
    signs = 1 - 2.0 * np.unpackbits(np.frombuffer(stream, np.uint8), bitorder="little").reshape(
        REACH, 2 * REACH, 2
    )
    u, v, longer = np.arange(-REACH, REACH), np.arange(1, REACH + 1), max(width, height)
    spectrum = (signs[..., 0] + 1j * signs[..., 1]) * amplitude(np.hypot(u, v[:, None]))
    across = np.exp(2j * np.pi * np.outer(u, np.arange(width) + 0.5) / longer)
    down = np.exp(2j * np.pi * np.outer(np.arange(height) + 0.5, v) / longer)
    pattern = (down @ spectrum @ across).real
    return pattern / pattern.std()


def test_a_released_copy_still_reads(ledger):
    folder = Path(__file__).parent / "fingerprint1"
    shutil.copy(folder / "sales.db", ledger)
    row = trace(folder / "leak.jpg", ledger, "--original", FIRST_LEDGER.parent / "photos/valley.jpg")
    assert named_in(row) == {"Bob": "fingerprint"}


def test_a_pattern_made_from_the_manual_is_traced(source, target, ledger):
    (photo := landscape(420, 500, 3)).save(source / "a.png")
    embed(source, target, "--ledger", ledger, "--recipient", "Ada", "--recipient", "Bob")
    fingerprint = bytes.fromhex(rows_of(ledger)[1]["fingerprint"])
    pattern = pattern_of(fingerprint, *photo.size, lambda radius: (radius > 20) & (radius < 100))
    Image.fromarray(np.rint(np.asarray(photo) + pattern[..., None]).clip(0, 255).astype(np.uint8)).save(
        target / "made.png"
    )
    assert named_in(trace(target / "made.png", ledger)) == {"Bob": "fingerprint"}


@pytest.mark.parametrize(
    "name, size", [("a.png", (700, 300)), ("a.jpg", (700, 300)), ("a.jpg", (1900, 1000))]
)
def test_embed_adds_the_manuals_pattern_for_at_most_one_decibel(name, size, source, tmp_path, ledger):
    landscape(*size, 4).save(source / name, quality=95)
    sale = ("--ledger", ledger, "--recipient", "Ada", "--text", "order 1")
    plain = embed(source, tmp_path / "plain", *sale, "--no-fingerprint")[name]
    marked = embed(source, tmp_path / "marked", *sale)[name]
    assert 0.4 < plain["psnr"] - marked["psnr"] <= 1
    without, record = rows_of(ledger)
    assert (without["fingerprint"], without["fingerprint_version"], record["fingerprint_version"]) == (
        None,
        None,
        1,
    )

    with closing(sqlite3.connect(ledger)) as database:
        (salt,) = database.execute("SELECT salt FROM ledger").fetchone()
    parts = "".join(f"{part}\0" for part in ("ringmark id 1", "Ada", name, record["source_sha256"]))
    own_id = hashlib.blake2b(salt + parts.encode(), key=SECRET, digest_size=16).digest()[:8]
    fingerprint = hashlib.blake2b(
        b"ringmark record 1\0" + own_id + b"\x08\x01order 1\0", key=SECRET, digest_size=16
    )
    assert record["fingerprint"] == fingerprint.hexdigest()

    before, after = (np.asarray(Image.open(row["output"]).convert("L"), float) for row in (plain, marked))
    pattern = pattern_of(
        fingerprint.digest(), *size, lambda radius: ((radius >= 12) & (radius < REACH)) / radius
    )
    assert np.corrcoef((after - before).ravel(), pattern.ravel())[0, 1] > 0.4
