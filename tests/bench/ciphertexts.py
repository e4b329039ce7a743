"""Times CKKS's multiply, relinearise and rescale beside Microsoft SEAL, and an NTT beside a product."""

import argparse
import multiprocessing
import tempfile
from pathlib import Path

import numpy as np
import tenseal.sealapi as sealapi
from api import NTT, Plan, aligned, from_device, like, on_device
from bindings import Case, Ours, operands
from measure import CORES, RINGMARK, best_times, run, table
from seal import Scheme, words_of, words_of_key

BATCH = 32  # pairs of ciphertexts
CHAINS = [
    (8192, [50, 40, 40, 40, 48]),
    (16384, [50, 48, 48, 48, 48, 48, 48, 48, 50]),
    (8192, [60, 40, 40, 60]),
    (16384, [60, 40, 40, 40, 40, 40, 40, 60]),
]


def serve(n, prime_bits, folder, pairs, orders):
    """SEAL has no threads of its own, so each core gets a process with a share of the batch."""
    ckks = Scheme("ckks", n, prime_bits)
    ckks.relin_keys.load(ckks.context, f"{folder}/key")
    inputs = [[sealapi.Ciphertext() for _ in pairs] for _ in "ab"]
    for side, ciphertexts in zip("ab", inputs):
        for index, ciphertext in zip(pairs, ciphertexts):
            ciphertext.load(ckks.context, f"{folder}/{side}{index}")
    results = [sealapi.Ciphertext() for _ in pairs]
    while orders.recv():
        for a, b, result in zip(*inputs, results):
            ckks.evaluator.multiply(a, b, result)
            ckks.evaluator.relinearize_inplace(result, ckks.relin_keys)
            ckks.evaluator.rescale_to_next_inplace(result)
        orders.send(True)
    orders.send([words_of(result) for result in results])


class Seal:
    def __init__(self, ckks, prime_bits, inputs, folder):
        ckks.relin_keys.save(f"{folder}/key")
        for side, ciphertexts in zip("ab", inputs):
            for index, ciphertext in enumerate(ciphertexts):
                ciphertext.save(f"{folder}/{side}{index}")
        self.workers, context = [], multiprocessing.get_context("spawn")
        for pairs in np.array_split(range(BATCH), CORES):
            ours, theirs = context.Pipe()
            context.Process(
                target=serve, args=(ckks.n, prime_bits, folder, pairs, theirs), daemon=True
            ).start()
            self.workers.append(ours)

    def __call__(self, goes_on=True):
        for worker in self.workers:
            worker.send(goes_on)
        return [worker.recv() for worker in self.workers]

    def finish(self):
        return np.stack([result for share in self(False) for result in share])


def chain_of(plan, a, b, key, make):
    """The three steps as one callable, and its result. `make` gives the arrays between and after them."""
    products = make(plan.shape("tensor", a, b))
    relinearised = make(plan.shape("switch_key", NTT, products, key))
    rescaled = make(plan.shape("rescale", NTT, relinearised))
    steps = [
        plan.bind("tensor", a, b, products),
        plan.bind("switch_key", NTT, products, key, relinearised),
        plan.bind("rescale", NTT, relinearised, rescaled),
    ]
    return (lambda kept=(a, b, key, products, relinearised): [step() for step in steps]), rescaled


def race_chain(n, prime_bits, folder):
    ckks, random = Scheme("ckks", n, prime_bits), np.random.default_rng(1)
    inputs = [[ckks.encrypt(random) for _ in range(BATCH)] for _ in "ab"]
    arrays = [*(np.stack(list(map(words_of, side))) for side in inputs), words_of_key(ckks.relin_keys.key(2))]
    plan = Plan(ckks.primes, chain=True, a_form=NTT, b_form=NTT, out_form=NTT)
    resident, on_the_device = chain_of(plan, *map(on_device, arrays), on_device)
    hosted, on_the_host = chain_of(plan, *arrays, like)
    theirs = Seal(ckks, prime_bits, inputs, folder)
    times = best_times({"device": resident, "host": hosted, "seal": theirs})
    expected = theirs.finish()
    if not (np.array_equal(from_device(on_the_device), expected) and np.array_equal(on_the_host, expected)):
        raise SystemExit(f"SEAL disagrees with Ringmark at N={n}, with primes of {prime_bits} bits")
    sizes = ", ".join(map(str, prime_bits))
    milliseconds = (times[name] * 1e3 / BATCH for name in ("device", "seal"))
    return [str(n), sizes, *milliseconds, times["seal"] / times["device"], times["seal"] / times["host"]]


def ckks_chains():
    with tempfile.TemporaryDirectory() as folder:
        table(
            "Multiply, relinearise and rescale",
            ["N", "Bits of the primes", "ms a pair", "SEAL's ms", "× SEAL", "× SEAL, in host arrays"],
            (race_chain(n, prime_bits, Path(folder)) for n, prime_bits in CHAINS),
        )


def transforms():
    def row(n, q):
        case = Case("", n, q)
        a, b = operands(case, (2**22 // n,))
        plan, out = Plan([q]), aligned(a.shape, a.dtype)
        steps = {name: plan.bind(name, NTT, a, out) for name in ("ntt", "ntt_inverse")}
        times = best_times(steps | {"product": Ours(case, a, b)}, 15)
        shares = (times[name] / times["product"] for name in steps)
        return [str(n), str(q.bit_length()), times["ntt"] * 1e6 / len(a), *shares]

    table(
        "A bare NTT",
        ["N", "Bits of the prime", "µs an NTT", "Share of a product's time", "The inverse's"],
        (row(n, q) for n in (8192, 16384) for q in (562949951979521, 0xFFFFFFFFFFC0001)),
    )


def main():
    parts = {"ckks": ckks_chains, "ntt": transforms}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts)
    chosen = parser.parse_args().part
    print(run(RINGMARK, "devices").stdout, end="")
    for name in [chosen] if chosen else parts:
        parts[name]()


if __name__ == "__main__":
    main()
