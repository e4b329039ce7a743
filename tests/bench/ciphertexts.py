"""Times the arithmetic of ciphertexts: beside a peer, and beside our own simpler operations."""

import argparse
import ctypes as c
import os
import resource
import sys
import tempfile
from pathlib import Path

import numpy as np
from api import (
    LATTIGO,
    NTT,
    Array,
    Plan,
    address,
    aligned,
    by_rows,
    from_device,
    on_device,
    release_device_arrays,
)
from bindings import Case, Ours, operands, stream_copy
from measure import CORES, RINGMARK, best_times, run, table

GOLDILOCKS = 2**64 - 2**32 + 1
SMALL, MIDDLE, LARGE = (8192, [60, 40, 40, 60]), (16384, [60, *[40] * 6, 60]), (32768, [60, *[40] * 14, 60])
CHAINS = [SMALL, MIDDLE, LARGE, (16384, [55, *[54] * 6, 55])]
EXPONENT = 3
ROTATIONS = 16
MULTIPLY, ROTATE, DOT = range(3)  # the jobs of ciphertext_peer.h
PEER_A, PEER_PLAINTEXT, PEER_RESULT = range(3)
RANDOM = np.random.default_rng(1)


def primes_of(n, sizes):
    """The largest of each size that have roots for n. Four of Fermat's tests are enough for so few."""
    found = []
    for bits in sizes:
        candidates = range(2**bits + 1 - 2 * n, 0, -2 * n)
        found.append(
            next(q for q in candidates if q not in found and all(pow(a, q - 1, q) == 1 for a in (2, 3, 5, 7)))
        )
    return found


def label(n, sizes):
    middle = sizes[1:-1]
    return f"{n}; {sizes[0]}, {len(middle)} of {middle[0]}, {sizes[-1]}"


def uniform(outer, primes, n):
    """Ciphertexts and keys look like this."""
    return np.stack([RANDOM.integers(0, q, (*outer, n), np.uint64) for q in primes], -2)


class Chain:
    """A plan, with a batch of ciphertexts and a key, which are in host memory and on the device."""

    def __init__(self, n, sizes, batch=None, special=1, **options):
        self.n, self.primes = n, primes_of(n, sizes)
        self.own, self.batch = self.primes[:-special], batch or (16 if n > 16384 else 32)
        self.plan = Plan(self.primes, chain=True, a_form=NTT, b_form=NTT, out_form=NTT, **options)
        self.host_a = self.ciphertexts()
        self.host_key = uniform((-(-len(self.own) // special), 2), self.primes, n)
        self.a, self.key = on_device(self.host_a), on_device(self.host_key)

    def ciphertexts(self, components=2):
        return uniform((self.batch, components), self.own, self.n)

    def step(self, name, *arguments):
        """The call, with its result on the device as `out`."""
        out = on_device(self.plan.shape(name, *arguments))
        call = self.plan.bind(name, *arguments, out)
        call.out, call.arguments = out, arguments
        return call

    def multiplying(self, a, b):
        tensor = self.step("tensor", a, b)
        lowering = self.step("switch_key_and_rescale", NTT, tensor.out, self.key)

        def both():
            tensor()
            lowering()

        both.out = lowering.out
        return both


class Peer:
    """A library with the interface of ciphertext_peer.h."""

    def __init__(self, path, chain, b, plaintexts):
        self.library, self.chain = c.CDLL(str(path.resolve())), chain
        self.library.ciphertext_peer_create.restype = self.library.ciphertext_peer_words.restype = c.c_void_p
        arrays = (np.array(chain.primes, np.uint64), chain.host_a, b, plaintexts, chain.host_key)
        sizes = (chain.n, len(chain.primes), chain.batch, EXPONENT, CORES)
        task = (c.c_uint64 * 10)(*sizes, *(address(array).value for array in arrays))
        self.state = c.c_void_p(self.library.ciphertext_peer_create(task))

    def job(self, job):
        return lambda: self.library.ciphertext_peer_run(self.state, job)

    def words(self, kind, index):
        return self.library.ciphertext_peer_words(self.state, kind, c.c_size_t(index))

    def rows(self, kind, components):
        """Its objects where they lie."""
        shape = (self.chain.batch, components, len(self.chain.own), self.chain.n)
        row_bytes = 8 * self.chain.n
        starts = [self.words(kind, i) for i in range(self.chain.batch)]
        return by_rows([at + row * row_bytes for at in starts for row in range(shape[1] * shape[2])], shape)

    def confirm(self, job, ours):
        self.job(job)()
        for index, expected in enumerate(ours.reshape(-1, *ours.shape[-3:])):
            if c.string_at(self.words(PEER_RESULT, index), expected.nbytes) != expected.tobytes():
                raise SystemExit(f"the peer disagrees with Ringmark on job {job}, at N={self.chain.n}")

    def __del__(self):
        self.library.ciphertext_peer_destroy(self.state)


def race(n, sizes, peer_path):
    chain = Chain(n, sizes)
    b, plaintexts = chain.ciphertexts(), chain.ciphertexts(1)
    ours = {
        MULTIPLY: chain.multiplying(chain.a, on_device(b)),
        ROTATE: chain.step("apply_galois", NTT, chain.a, EXPONENT, chain.key),
        DOT: chain.step("dot", chain.a, on_device(plaintexts), 0),
    }
    if not peer_path:
        return [label(n, sizes), *(time * 1e3 / chain.batch for time in best_times(ours).values())]
    peer = Peer(peer_path, chain, b, plaintexts)
    total, scattered = (
        aligned(chain.host_a.shape[1:], np.uint64),
        (peer.rows(PEER_A, 2), peer.rows(PEER_PLAINTEXT, 1)),
    )
    theirs = {("peer", job): peer.job(job) for job in ours}
    times = best_times(ours | theirs | {"in place": chain.plan.bind("dot", *scattered, 0, total)})
    for job, call in ours.items():
        peer.confirm(job, from_device(call.out))
    peer.confirm(DOT, total)
    return [
        label(n, sizes),
        *(times[job] * 1e3 / chain.batch for job in ours),
        *(times["peer", job] / times[job] for job in ours),
        times["peer", DOT] / times["in place"],
    ]


def against_peer(options):
    jobs = ["Multiply, relinearise, rescale", "Rotate", "Sum of products"]
    ratios = [f"× peer: {job}" for job in (*jobs, "That sum, in its memory")] if options.peer else []
    table(
        "Milliseconds for each ciphertext of a batch",
        ["N; bits of the primes", *jobs, *ratios],
        (race(n, sizes, options.peer) for n, sizes in CHAINS),
    )


def one_ciphertext(_):
    def row(n, sizes):
        chain = Chain(n, sizes)
        one = on_device(chain.host_a[0])
        jobs = {}
        for name, a in {"batch": chain.a, "one": one}.items():
            jobs[name, MULTIPLY] = chain.multiplying(a, a)
            jobs[name, ROTATE] = chain.step("apply_galois", NTT, a, EXPONENT, chain.key)
        times = best_times(jobs)
        return [
            label(n, sizes),
            *(times["one", job] / times["batch", job] * chain.batch for job in (MULTIPLY, ROTATE)),
        ]

    table(
        "One ciphertext, as a multiple of its share of a batch",
        ["N; bits of the primes", "Multiply, relinearise, rescale", "Rotate"],
        (row(*chain) for chain in CHAINS),
    )


def hoisting(_):
    chain = Chain(*LARGE, batch=1)
    exponents = [pow(3, step + 1, 2 * chain.n) for step in range(ROTATIONS)]
    keys = (Array * ROTATIONS)(*(on_device(np.roll(chain.host_key, i, -1)) for i in range(ROTATIONS)))
    apart = [chain.step("apply_galois", NTT, chain.a, k, key) for k, key in zip(exponents, keys)]
    hoisted = chain.step(
        "apply_galois_many", NTT, chain.a, (c.c_int64 * ROTATIONS)(*exponents), keys, ROTATIONS
    )
    times = best_times({"apart": lambda: [step() for step in apart], "hoisted": hoisted})
    if not np.array_equal(from_device(hoisted.out)[0], [from_device(step.out)[0] for step in apart]):
        raise SystemExit("hoisted rotations differ from those made apart")
    table(
        f"{ROTATIONS} rotations of one ciphertext",
        ["N; bits of the primes", "ms apart", "ms hoisted", "Ratio"],
        [[label(*LARGE), times["apart"] * 1e3, times["hoisted"] * 1e3, times["hoisted"] / times["apart"]]],
    )


def hybrid(_):
    n, sizes = LARGE
    chains = {
        "seal": Chain(n, sizes),
        "lattigo": Chain(n, [*sizes, 60, 60, 60], special=4, convention=LATTIGO, special_primes=4),
    }
    times = best_times(
        {
            name: chain.step("switch_key", NTT, on_device(chain.ciphertexts(3)), chain.key)
            for name, chain in chains.items()
        }
    )
    table(
        f"Relinearising at N={n}, with 15 primes",
        ["ms, SEAL's way", "ms, Lattigo's with 4 special primes", "Times as fast"],
        [[*(time * 1e3 / chains["seal"].batch for time in times.values()), times["seal"] / times["lattigo"]]],
    )


def moves(_):
    def row(n, sizes):
        chain = Chain(n, sizes)
        count = len(chain.own)
        targets = (c.c_uint64 * count)(*primes_of(n, [59] * count))
        copy = aligned(chain.host_a.shape, np.uint64)
        jobs = {
            "copy": stream_copy(chain.host_a, copy),
            "points": chain.step("automorphism", NTT, chain.a, EXPONENT),
            "coefficients": chain.step("automorphism", 0, chain.a, 3**7),
            "base": chain.step("change_base", chain.a, targets, count, 1),
        }
        times = best_times(jobs)
        return [label(n, sizes), *(times[name] / times["copy"] for name in list(jobs)[1:])]

    table(
        "Time as a multiple of a copy of the bytes, on all cores",
        ["N; bits of the primes", "Automorphism, NTT form", "Automorphism, coefficients", "Change of base"],
        (row(*chain) for chain in (SMALL, MIDDLE, LARGE)),
    )


def transforms(_):
    def row(n, q):
        case = Case("", n, q)
        a, b = operands(case, (2**22 // n,))
        plan, out = Plan([q]), aligned(a.shape, a.dtype)
        steps = {name: plan.bind(name, NTT, a, out) for name in ("ntt", "ntt_inverse")}
        times = best_times(steps | {"product": Ours(case, a, b)})
        microseconds = (times[name] * 1e6 / len(a) for name in steps)
        return [str(n), str(q.bit_length()), *microseconds, times["product"] / times["ntt"]]

    n = 8192
    table(
        "A bare NTT",
        ["N", "Bits of the prime", "µs an NTT", "µs its inverse", "NTTs in a product's time"],
        (row(n, q) for q in (*primes_of(n, [30, 40, 49, 54, 60, 62]), GOLDILOCKS)),
    )


def tutorial_chain():
    n = 8192
    plan = Plan(primes_of(n, [50, 40, 40, 50]), chain=True, a_form=NTT, b_form=NTT, out_form=NTT)
    x, key = np.ones((4, 2, 3, n), np.uint64), np.ones((3, 2, 4, n), np.uint64)
    plan("rescale", NTT, plan("switch_key", NTT, plan("tensor", x, x), key))


def first_runs(_):
    def cpu_seconds():
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        settings = (
            "-u",
            "POCL_CACHE_DIR",
            f"RINGMARK_CACHE={cache}",
            f"PYTHONPATH={os.pathsep.join(sys.path)}",
        )
        run("env", *settings, sys.executable, "-Bc", "import ciphertexts; ciphertexts.tutorial_chain()")
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    with tempfile.TemporaryDirectory() as cache:
        header = ["First run", "Second", "Third"]
        table(
            "CPU seconds of the tutorial's chain, from an empty cache",
            header,
            [[cpu_seconds() for _ in header]],
        )


def main():
    parts = {
        "peer": against_peer,
        "one": one_ciphertext,
        "hoisting": hoisting,
        "hybrid": hybrid,
        "moves": moves,
        "ntt": transforms,
        "first": first_runs,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"some of: {', '.join(parts)}")
    parser.add_argument(
        "--peer",
        metavar="FILE",
        type=Path,
        help="a shared library with the interface of tests/bench/ciphertext_peer.h",
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    print(run(RINGMARK, "devices").stdout, end="")
    for name in options.parts or parts:
        parts[name](options)
        release_device_arrays()


if __name__ == "__main__":
    main()
