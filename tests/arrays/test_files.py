"""The binary files that mul reads, the formats that it writes, and moduli as people write them."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from command import refuses, ringmark
from polynomials import Q, product, rows_of, save, write

pytestmark = pytest.mark.usefixtures("in_own_folder")
A = np.random.default_rng(18).integers(0, Q, (2, 3, 64))
SQUARES = [[product(row, row) for row in plane] for plane in A]
LINES = [row for plane in SQUARES for row in plane]


@pytest.mark.parametrize("saver", [np.savez, np.savez_compressed])
def test_npz(saver, tmp_path):
    saver("one.npz", a=A)
    saver("two.npz", zeros=0 * A, a=np.asfortranarray(A))
    assert rows_of(ringmark("mul", "one.npz", "two.npz:a", "--mod", Q)) == LINES
    refuses("mul", "one.npz", "two.npz", saying="holds the arrays zeros, a: choose one, as in two.npz:NAME")
    refuses("mul", "one.npz", "two.npz:a", "-o", "two.npz", "--force", saying="never overwritten")
    whole = (tmp_path / "one.npz").read_bytes()
    refuses("mul", write("cut.npz", whole[:-30]), "one.npz", saying="cut off")
    refuses("mul", write("bad.npz", whole[:300] + b"?" + whole[301:]), "one.npz", saying="damaged")


def test_a_folder_named_as_standard_output_is_not_in_its_way():
    Path("-").mkdir()
    np.save("a.npy", A)
    assert rows_of(ringmark("mul", "a.npy", "a.npy", "--mod", Q)) == LINES


def test_a_spreadsheet_is_named():
    with zipfile.ZipFile("a.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    refuses("mul", "a.xlsx", "a.xlsx", saying="as CSV")
    refuses("mul", write("a.mat", "MATLAB 5.0 MAT-file"), "a.mat", saying="writematrix")


@pytest.mark.parametrize("kind, too_large", [("f8", 2**53), (">f4", 2**24)])
def test_floats_are_integers_where_no_digit_is_lost(kind, too_large):
    floats = (A - Q).astype(kind)
    assert rows_of(ringmark("mul", save("a.npy", floats), save("b.npy", A), "--mod", Q)) == LINES
    for value, saying in [(0.5, "not an integer"), (np.nan, "not an integer"), (too_large, "lost digits")]:
        floats[1, 1, 9] = value
        refuses("mul", save("a.npy", floats), "b.npy", "--mod", Q, saying="row 4 (from 0) has")
        refuses("mul", "a.npy", "b.npy", "--mod", Q, saying=saying)


def test_floats_that_a_transform_spoils_get_a_warning():
    words = ("mul", "a.npy", save("b.npy", np.ones(64)), "--ring", "plain", "-o", "c.npy")
    a = np.random.default_rng(1).normal(size=(3, 64))
    save("a.npy", a)
    assert ringmark(*words).stderr == ""
    for row, exact in zip(np.load("c.npy"), a.astype(np.longdouble)):
        bound = 2**-53 * 75 * (7 + 4) * np.linalg.norm(exact) * 8  # of docs/exactness.md
        assert abs(row - np.convolve(exact, np.ones(64))).max() < bound
    a[1, 5], a[2, 0] = np.nan, 1e20
    save("a.npy", a)
    first, second = ringmark(*words).stderr.splitlines()
    assert "row 1 (from 0) has a NaN" in first and "row 2" in second and "drowns" in second


READERS = {
    "c.npz": lambda name: np.load(name)["arr_0"].tolist() == SQUARES,
    "c.json": lambda name: json.loads(Path(name).read_text()) == SQUARES,
    "c.CSV": lambda name: np.loadtxt(name, int, delimiter=",").tolist() == LINES,
    "c.tsv": lambda name: np.loadtxt(name, int, delimiter="\t").tolist() == LINES,
    "c.out": lambda name: np.loadtxt(name, int, delimiter=" ").tolist() == LINES,
}


@pytest.mark.parametrize("name", READERS)
def test_the_outputs_name_chooses_its_format(name):
    assert ringmark("mul", save("a.npy", A), "a.npy", "--mod", Q, "-o", name).stderr == ""
    assert READERS[name](name)
    assert rows_of(ringmark("mul", name, write("one", "[1]"), "--mod", Q)) == LINES


def test_a_name_that_cannot_be_obeyed_gets_a_warning():
    assert "holds text" in ringmark("mul", save("a.npy", A), "a.npy", "--mod", Q, "-o", "c.mat").stderr


def test_json_in_many_pieces_and_of_complex_numbers(tmp_path):
    a = np.random.default_rng(2).normal(size=(40, 30, 64))
    ringmark("fft", save("a.npy", a), "-o", "c.json", "--profile", "memory=1M")
    assert np.allclose(np.array(json.loads((tmp_path / "c.json").read_text())) @ [1, 1j], np.fft.fft(a))


@pytest.mark.parametrize(
    "modulus", ["2^64-2^32+1", "2**32", "15 * 2**27 + 1", "(1<<61)-1", "10^9+7", "0x1e01", "2^2^6"]
)
def test_a_modulus_may_be_an_expression(modulus):
    done = ringmark(
        "mul", write("a", "-1 0 0"), write("b", "1 0 0"), "--mod", modulus, "--method", "toeplitz"
    )
    assert rows_of(done) == [[eval(modulus.replace("^", "**")) - 1, 0, 0]]


@pytest.mark.parametrize(
    "modulus", ["2^64+1", "2^200-2^200+5", "1<<61-1", "2^", "(17", "17)", "5-7", "q", "17,"]
)
def test_a_bad_modulus_is_refused(modulus):
    refuses("mul", write("a", "1 0 0"), "a", "--mod", modulus, saying="--mod takes")
