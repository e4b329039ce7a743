"""The mul command on files as people have them. Python's integers are the oracle."""

import json
import resource

import numpy as np
import pytest
from command import refuses, ringmark
from polynomials import Q, product, rows_of, save, write

N = 64
RANDOM = np.random.default_rng(7)


pytestmark = pytest.mark.usefixtures("in_own_folder")


@pytest.mark.parametrize("ring, wrap", [("negacyclic", -1), ("cyclic", 1), ("plain", 0)])
def test_rings_over_the_integers(ring, wrap):
    done = ringmark("mul", write("a", "1 -2 3\n0 0 9\n"), write("b", "4 5 -6\n"), "--ring", ring)
    assert rows_of(done) == [product(a, [4, 5, -6], 0, wrap) for a in ([1, -2, 3], [0, 0, 9])]


@pytest.mark.parametrize("kind", ["i1", "u1", ">i2", "<u2", "<i4", ">u4", ">i8", "<u8"])
def test_every_integer_type(kind):
    limits = np.iinfo(kind)
    a = RANDOM.integers(limits.min, limits.max, (3, N), kind.strip("<>"), True).astype(kind)
    ringmark("mul", save("a.npy", a), save("b.npy", a[0]), "--mod", Q, "--method", "toeplitz", "-o", "c.npy")
    assert np.load("c.npy").dtype == np.uint32
    assert np.load("c.npy").tolist() == [product(row, a[0]) for row in a]


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
@pytest.mark.parametrize("order", "CF")
def test_npy_versions_and_orders(version, order):
    a = np.asarray(RANDOM.integers(0, Q, (2, 3, N)), order=order)
    with open("a.npy", "wb") as file:
        np.lib.format.write_array(file, a, version)
    ringmark("mul", "a.npy", "a.npy", "--mod", Q, "-o", "c.npy")
    assert np.load("c.npy").tolist() == [[product(row, row) for row in plane] for plane in a]


def test_matrix_vector_products_with_two_moduli():
    moduli, matrix, vectors = (
        [Q, 7681],
        RANDOM.integers(0, Q, (3, 2, 2, N)),
        RANDOM.integers(-9, 9, (4, 1, 2, 2, N)),
    )
    ringmark(
        "mul", save("m.npy", matrix), save("v.npy", vectors), "--mod", "3329,0x1e01", "--sum", "-o", "c.npy"
    )
    result = np.load("c.npy")
    assert result.shape == (4, 3, 2, N)
    for batch, row, residue in np.ndindex(4, 3, 2):
        terms = [product(matrix[row, k, residue], vectors[batch, 0, k, residue], 0) for k in range(2)]
        assert result[batch, row, residue].tolist() == (np.sum(terms, 0) % moduli[residue]).tolist()


@pytest.mark.parametrize(
    "name, n, q, wrap, bound",
    [
        ("ml-kem", 256, 3329, -1, 3329),
        ("ml-dsa", 256, 8380417, -1, 8380417),
        ("falcon-512", 512, 12289, -1, 12289),
        ("falcon-1024", 1024, 12289, -1, 12289),
        ("saber", 256, 2**13, -1, 2**13),
        ("ntru-509", 509, 2048, 1, 2048),
        ("tfhe", 1024, 2**32, -1, 64),
        ("tfhe-64", 2048, 2**64, -1, 2**22),
    ],
)
def test_presets(name, n, q, wrap, bound):
    a, b = RANDOM.integers(0, q, n, np.uint64), RANDOM.integers(-bound, bound, n, np.int32)
    assert rows_of(ringmark("mul", save("a.npy", a), save("b.npy", b), "--params", name)) == [
        product(a, b, q, wrap)
    ]


def test_floats_give_approximate_products():
    a = RANDOM.normal(size=N) + 1j * RANDOM.normal(size=N)
    ringmark("mul", save("a.npy", a), "a.npy", "--ring", "plain", "-o", "c.npy")
    assert np.allclose(np.load("c.npy"), np.convolve(a, a), rtol=0, atol=1e-11)


def test_failures_leave_nothing(tmp_path):
    good, whole = save("a.npy", np.ones((4, N), int)), (tmp_path / "a.npy").read_bytes()
    absurd = whole.replace(b"(4, 64), }" + b" " * 14, b"(400000000000000, 64), }")
    digits = np.zeros((3, 1024), int)
    digits[2, 5] = 64
    cases = [
        ((good, "missing.npy"), "cannot read missing.npy"),
        ((good, write("cut.npy", whole[:-9])), "cut off"),
        ((good, write("absurd.npy", absurd)), "absurd.npy"),
        ((good, save("words.npy", np.array(["a"]))), "words.npy"),
        ((good, save("short.npy", np.ones((4, 3), int))), "short.npy"),
        ((good, save("rows.npy", np.ones((3, N), int))), "broadcast"),
        ((good, good, "--mod", "1"), "2 to 2^64"),
        ((good, good, "--params", "ml-kem"), "256"),
        ((good, good, "--device", "no such thing"), "no such thing"),
        ((good, good, "--profile", "no-doubles", "--method", "twist"), "doubles"),
        ((save("d.npy", digits), "d.npy", "--params", "tfhe"), "row 2"),
        ((write("big.txt", f"1 1\n{2**62} 1\n"), write("two.txt", "2 0")), "row 1"),
    ]
    before = set(tmp_path.iterdir())
    for words, saying in cases:
        refuses("mul", *words, "-o", "c.npy", saying=saying)
    refuses(
        "mul", good, good, "-o", "c.npy", saying="no OpenCL device", env={"OCL_ICD_VENDORS": str(tmp_path)}
    )
    refuses("mul", good, good, "-o", good, saying="never overwritten")
    assert set(tmp_path.iterdir()) == before
    assert (tmp_path / "a.npy").read_bytes() == whole


def test_a_full_disk_keeps_the_old_output(tmp_path):
    words = ("mul", save("a.npy", np.ones((40000, N), int)), "a.npy", "--mod", Q, "-o")
    for _ in range(2):
        ringmark(*words, "warm.npy")
    refuses(
        *words,
        write("c.npy", "old"),
        saying="cannot write c.npy",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4 << 20, 4 << 20)),
    )
    assert (tmp_path / "c.npy").read_text() == "old"


def test_bench_and_devices():
    device = json.loads(ringmark("devices", "--json").stdout.splitlines()[0])
    result = json.loads(ringmark("bench", "--params", "ml-kem", "--batch", 8, "--json").stdout)
    assert result["device"] == device["name"] and result["method"] == "fused"
    assert result["checked"] == 8 and result["us_per_product"] > 0
