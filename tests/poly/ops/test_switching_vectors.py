"""What Lattigo and OpenFHE gave for relinearising, rotating and rescaling, on their own keys."""

import json

import numpy as np
import pytest
from api import LATTIGO, NTT, OPENFHE, Plan
from command import ROOT

SETS = list(map(json.loads, (ROOT / "tests/poly/ops/vectors/switching.jsonl").read_text().splitlines()))


@pytest.mark.parametrize("names_its_digits", [True, False])
@pytest.mark.parametrize("given", SETS, ids=[f"{each['library']} with {len(each['P'])}" for each in SETS])
def test_every_answer(given, names_its_digits):
    plan = Plan(
        given["Q"] + given["P"],
        chain=True,
        convention=LATTIGO if given["library"].startswith("Lattigo") else OPENFHE,
        special_primes=len(given["P"]),
        primes_per_digit=given["primes_per_digit"] if names_its_digits else 0,
        plain_modulus=given.get("plain_modulus", 0),
    )
    relin_key, galois_key = (np.array(given[name], np.uint64) for name in ("relin_key", "galois_key"))
    calls = {
        "relinearize": lambda a, case: plan("switch_key", NTT, a, relin_key),
        "rotate": lambda a, case: plan("apply_galois", NTT, a, case["galois"], galois_key),
        "rescale": lambda a, case: plan("rescale", NTT, a),
    }
    assert {case["op"] for case in given["cases"]} == set(calls)
    for case in given["cases"]:
        assert calls[case["op"]](np.array(case["in"], np.uint64), case).tolist() == case["out"], case["op"]
