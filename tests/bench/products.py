"""Times the public API, from host memory to host memory, beside other libraries on the same cores."""

import argparse
import math
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from bindings import Ours, Peer, multiply_add, stream
from measure import CORES, PROGRAMS, RINGMARK, best_times, figure, run, run_measured, table

try:
    import flint
except ImportError:
    flint = None

COEFFICIENTS = 2**22
PRIME_49, PRIME_60 = 562949951979521, 0xFFFFFFFFFFFC001


class Case(NamedTuple):
    name: str
    n: int
    q: int
    ring: str = "negacyclic"
    b_bound: int = 0


KEM, DSA = Case("N=256, q=3329", 256, 3329), Case("N=256, q=8380417", 256, 8380417)
FALCON, MIDDLE = Case("N=1024, q=12289", 1024, 12289), Case("N=4096, 49-bit q", 4096, PRIME_49)
FRIENDLY = [
    DSA,
    FALCON,
    MIDDLE,
    Case("N=16384, 49-bit q", 16384, PRIME_49),
    Case("N=8192, 60-bit q", 8192, PRIME_60),
]
TFHE = Case("tfhe", 1024, 2**32, b_bound=64)
UNFRIENDLY = [
    Case("ntru-509", 509, 2048, "cyclic"),
    Case("saber", 256, 8192),
    Case("tfhe-64", 2048, 2**64, b_bound=2**22),
    Case("plain, 2^20 coefficients, q=10^9+7", 2**20, 10**9 + 7, "plain"),
]


def operands(case, a_rows=None, b_rows=None):
    """Uniform residues, or signed digits, in the type that the product has."""
    random, bits = np.random.default_rng(1), 32 if case.q <= 2**32 else 64
    a_rows = a_rows or (COEFFICIENTS // case.n,)
    low, high, kind = (-case.b_bound, case.b_bound, "int") if case.b_bound else (0, case.q, "uint")
    a = random.integers(0, case.q, (*a_rows, case.n), f"uint{bits}")
    return a, random.integers(low, high, (*(b_rows or a_rows), case.n), f"{kind}{bits}")


def race(case, names, rows=None, rounds=5, beside=None):
    """Microseconds a product for each contender. Every result must equal ours."""
    a, b = operands(case, rows and (rows,))
    contenders = {"ours": Ours(case, a, b)}
    for name in names:
        if contender := Ours(case, a, b, "twist") if name == "clFFT" else Peer(name, case, a, b):
            contenders[name] = contender
    times = best_times(contenders | ({"beside": Ours(beside, *operands(beside))} if beside else {}), rounds)
    for name, contender in contenders.items():
        if not np.array_equal(contender.out, contenders["ours"].out):
            raise SystemExit(f"{name} disagrees with Ringmark on {case.name}")
    return {name: seconds * 1e6 / len(a) for name, seconds in times.items()}


def ratio(times, name, ours=None):
    return times[name] / (ours or times["ours"]) if name in times else None


def friendly():
    peers = ["HEXL", "NTL", "FLINT", "clFFT"]

    def rows():
        for case in FRIENDLY:
            times = race(case, peers, beside=KEM if case == DSA else None)
            if case == DSA:
                ours = times["beside"]
                yield [
                    f"{KEM.name} (peers: next row)",
                    ours,
                    *(ratio(times, name, ours) for name in peers[:3]),
                    None,
                ]
            yield [case.name, times["ours"], *(ratio(times, name) for name in peers[:3]), times["clFFT"]]

    table(
        "Primes with roots of unity",
        ["Case", "µs a product", "× HEXL", "× NTL", "× FLINT", "µs by `twist`"],
        rows(),
    )


def current_flint(case):
    """Its plain product alone, on one core, and credited with all of them."""
    a, b = operands(case, (1,))
    x, y = (
        flint.fmpz_poly(side[0].tolist()) if case.q == 2**64 else flint.nmod_poly(side[0].tolist(), case.q)
        for side in (a, b)
    )
    return best_times({"": lambda: x * y})[""] * 1e6 / CORES


def unfriendly():
    def rows():
        times = race(TFHE, ["FFTW", "NTL", "FLINT"], rounds=3) | race(TFHE, ["FFTW"], rounds=15)
        yield [
            TFHE.name,
            times["ours"],
            ratio(times, "NTL"),
            ratio(times, "FLINT"),
            None,
            ratio(times, "FFTW"),
        ]
        for case in UNFRIENDLY:
            times = race(case, ["NTL", "FLINT"], rounds=3) | ({"new": current_flint(case)} if flint else {})
            yield [case.name, times["ours"], *(ratio(times, name) for name in ("NTL", "FLINT", "new")), None]

    current = f"× FLINT {flint.__FLINT_VERSION__}" if flint else "× python-flint (not installed)"
    table("Other moduli", ["Case", "µs a product", "× NTL", "× FLINT", current, "× FFTW twist"], rows())


def sharing():
    def gain(case, shared, products):
        pairs = Ours(case, *operands(case))
        times = best_times({"pairs": pairs, "shared": shared}, 15)
        return [
            times["shared"] * 1e6 / products,
            times["pairs"] / len(pairs.out) / (times["shared"] / products),
        ]

    def rows():
        for case in [KEM, TFHE, *FRIENDLY]:
            a, b = operands(case, (1,), (COEFFICIENTS // case.n,))
            yield [f"{case.name}, one prepared operand", *gain(case, Ours(case, a, b, prepared=True), len(b))]
        for case, height, width in [(DSA, 6, 5), (TFHE, 2, 6)]:
            batch = COEFFICIENTS // case.n // width
            matrix, vectors = operands(case, (height, width), (batch, 1, width))
            yield [
                f"{case.name}, {height}x{width} matrix",
                *gain(case, Ours(case, matrix, vectors, summed=True), batch * height * width),
            ]

    table("Shared operands", ["Case", "µs a product", "× separate pairs"], rows())


def limits():
    operations = multiply_add(10**7)

    def rows():
        for case in [KEM, TFHE, *FRIENDLY]:
            a, b = operands(case)
            ours = Ours(case, a, b)
            times = best_times(
                {"ours": ours, "memory": stream(a, b, ours.out), "fma": lambda: multiply_add(10**7)}
            )
            cost = times["ours"] / len(a) * operations / times["fma"] / (3 * case.n / 2 * math.log2(case.n))
            yield [
                case.name,
                ours.explain().split(": ")[1].split(" of size")[0],
                times["ours"] / times["memory"],
                cost,
            ]

    table(
        "Distance from the machine's limits",
        [
            "Case",
            "Arithmetic",
            "Time over streaming the arrays",
            "Multiply-adds that fit in a butterfly's time",
        ],
        rows(),
    )


def scaling(plot):
    batches, sizes = [2**k for k in range(13)], [2**k for k in range(8, 21)]
    by_batch = {
        case: [race(case, ["HEXL", "NTL"], rows, 3) for rows in batches[: 22 - case.n.bit_length()]]
        for case in (DSA, FALCON, MIDDLE)
    }

    def overtaken(runs, name):
        behind = [i for i, times in enumerate(runs) if times.get(name, math.inf) < times["ours"]]
        return (batches[behind[-1] + 1] if behind else 1) if name in runs[0] else None

    table(
        "Batch from which Ringmark is ahead",
        ["Case", "HEXL", "NTL"],
        ([case.name, overtaken(runs, "HEXL"), overtaken(runs, "NTL")] for case, runs in by_batch.items()),
    )
    counts = [10**k for k in range(3, 7)]
    table(
        "µs a product, by pairs in the batch",
        ["Case", *map(str, counts)],
        [[DSA.name, *(race(DSA, [], rows)["ours"] for rows in counts)]],
    )
    by_size = [race(Case("", n, 0x1FFFFFD400001), ["HEXL", "NTL"], rounds=3) for n in sizes]
    per_step = [
        {name: time * 1e3 / (n * math.log2(n)) for name, time in times.items()}
        for n, times in zip(sizes, by_size)
    ]
    table(
        "Nanoseconds over N log2 N, for a 49-bit q",
        ["N", *(f"2^{k}" for k in range(8, 21, 2))],
        [["ns", *(times["ours"] for times in per_step[::2])]],
    )
    if plot:
        draw(
            plot,
            [
                (batches, by_batch[FALCON], f"pairs in the batch ({FALCON.name})", "µs a product"),
                (sizes, per_step, "N (49-bit q)", "ns / (N log2 N)"),
            ],
        )


def draw(path, panels):
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter

    canvas = Figure(figsize=(9, 3.4), layout="constrained")
    for axes, (xs, runs, x_label, y_label) in zip(canvas.subplots(1, 2), panels):
        for name in runs[0]:
            axes.loglog(
                xs[: len(runs)], [times[name] for times in runs], "o-", label=name.replace("ours", "Ringmark")
            )
        axes.set_xscale("log", base=2)
        axes.yaxis.set(
            major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter=NullFormatter()
        )
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.grid(alpha=0.3)
    canvas.axes[0].legend()
    canvas.savefig(path)


def command():
    with tempfile.TemporaryDirectory() as folder:
        a_path, b_path, out, tiny, binary = (
            Path(folder) / name for name in ("a.npy", "b.npy", "out.npy", "tiny.txt", "binary")
        )
        a, b = operands(MIDDLE, (8192,))
        np.save(a_path, a)
        np.save(b_path, b)
        tiny.write_text("1 2 3 4\n")

        def copy():
            for path in (a_path, b_path, a_path):
                out.unlink(missing_ok=True)
                shutil.copy(path, out)

        def mul():
            out.unlink(missing_ok=True)
            run(*words)

        words = (RINGMARK, "mul", a_path, b_path, "--mod", MIDDLE.q, "-o", out)
        times = best_times({"mul": mul, "copy": copy, "kernel": Ours(MIDDLE, a, b)})
        times |= best_times(
            {
                "tiny": lambda: run(RINGMARK, "mul", tiny, tiny, "--mod", 17),
                "bare": lambda: run(PROGRAMS / "bare_opencl", binary),
            },
            20,
        )
        budget = times["kernel"] + 2 * times["copy"]
        table(
            "The command",
            ["Job", "Seconds", "Held against", "Ratio"],
            [
                [
                    f".npy to .npy, 256 MB each, in {figure(run_measured(*words)[1])} MB of memory",
                    times["mul"],
                    "the kernel, and twice copying the three files",
                    times["mul"] / budget,
                ],
                ["A tiny `mul`", times["tiny"], "a bare OpenCL program", times["tiny"] / times["bare"]],
            ],
        )


def main():
    parts = {
        "friendly": friendly,
        "unfriendly": unfriendly,
        "sharing": sharing,
        "limits": limits,
        "scaling": lambda: scaling(options.plot),
        "command": command,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"some of: {', '.join(parts)}")
    parser.add_argument("--plot", metavar="PNG", help="where the scaling part draws its plot")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    print(run(RINGMARK, "devices").stdout, end="")
    for name in options.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
