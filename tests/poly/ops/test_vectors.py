"""The answers that other libraries gave: through the command where it has the operation, or else the API."""

import json

import numpy as np
import pytest
from api import COEFFICIENTS, NTT, Plan
from command import ROOT, ringmark

CASES = list(map(json.loads, (ROOT / "tests/poly/ops/vectors/ntt.jsonl").read_text().splitlines()))
LIBRARIES = {"Lattigo": "lattigo", "OpenFHE": "openfhe", "Microsoft SEAL": "seal"}
STANDARDS = {3329: "ml-kem", 8380417: "ml-dsa", 12289: "falcon"}


def cases(*operations):
    chosen = [case for case in CASES if case["op"] in operations]
    return pytest.mark.parametrize("case", chosen, ids=[f"{c['source']} {c['op']} {c['N']}" for c in chosen])


@pytest.fixture
def run(case, tmp_path):
    def run(command, arrays, *words):
        paths = [tmp_path / f"{i}.npy" for i in range(len(arrays))]
        for path, array in zip(paths, arrays):
            np.save(path, np.array(array, np.int64))
        ringmark(
            command, *paths, "--mod", ",".join(map(str, case["moduli"])), "-o", tmp_path / "out.npy", *words
        )
        return np.load(tmp_path / "out.npy").tolist()

    return run


def convention(case):
    return "--convention", LIBRARIES.get(case["source"]) or STANDARDS[case["moduli"][0]]


def reduced(case, field):
    moduli = case["moduli"]
    return (np.array(case[field]) % (np.array(moduli)[:, None] if len(moduli) > 1 else moduli[0])).tolist()


def test_no_case_is_left_out():
    tests = (test_transforms, test_products, test_roots, test_rescaling_and_automorphisms)
    assert sum(len(test.pytestmark[0].args[1]) for test in tests) == len(CASES)


@cases("ntt", "ntt_montgomery")
def test_transforms(case, run):
    words = (*convention(case), "--form", "montgomery" if "montgomery" in case["op"] else "ntt")
    assert run("ntt", [case["input"]], *words) == reduced(case, "output")
    assert run("ntt", [case["output"]], *words, "--inverse") == reduced(case, "input")
    if "psi" in case:
        assert run("ntt", [case["input"]], "--root", case["psi"]) == case["output"]
    if "after_invntt" in case:
        lost = pow(2, -16 if case["moduli"] == [3329] else -32, case["moduli"][0])
        back = run("ntt", [case["output"]], *convention(case), "--inverse", "--montgomery", lost)
        assert back == reduced(case, "after_invntt")


@cases("mul", "bfv_multiply_plain", "mul_in_ntt_form", "ckks_multiply_plain", "ckks_tensor")
def test_products(case, run):
    form = () if case["op"] in ("mul", "bfv_multiply_plain") else ("--form", "ntt", *convention(case))
    assert (
        run("mul", case["input"], *form, *(["--tensor"] if "tensor" in case["op"] else [])) == case["output"]
    )


@cases("roots")
def test_roots(case, tmp_path):
    """The first element of X in NTT form is the root."""
    np.save(tmp_path / "x.npy", np.eye(1, case["N"], 1, np.uint64)[0])
    ringmark("ntt", tmp_path / "x.npy", "--params", f"seal-{case['N']}", "-o", tmp_path / "out.npy")
    assert np.load(tmp_path / "out.npy")[:, 0].tolist() == case["psi"]


@cases("automorphism", "div_round_by_last_modulus", "bfv_mod_switch", "ckks_rescale")
def test_rescaling_and_automorphisms(case):
    plan, values = Plan(case["moduli"]), np.array(case["input"], np.uint64)
    form = NTT if case.get("form") == "ntt" else COEFFICIENTS
    got = plan("automorphism", form, values, case["k"]) if "k" in case else plan("rescale", form, values)
    assert got.tolist() == case["output"]
