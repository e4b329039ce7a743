"""Times the public API, from host memory to host memory, beside other libraries on the same cores."""

import argparse
import math
import shutil
import tempfile
from pathlib import Path

import numpy as np
from bindings import Case, Ours, Peer, load_peers, multiply_add, operands, stream
from measure import PROGRAMS, RINGMARK, best_times, figure, run, run_measured, table

COEFFICIENTS = 2**22
PRIME_49, PRIME_60 = 562949951979521, 0xFFFFFFFFFFFC001
CONTENDING = 3  # a peer that takes this many times as long as the best in a first try is not timed further

KEM, DSA = Case("ml-kem", 256, 3329), Case("ml-dsa", 256, 8380417)
FALCON, MIDDLE = Case("falcon-1024", 1024, 12289), Case("N=4096, 49 bits", 4096, PRIME_49)
TFHE = Case("tfhe", 1024, 2**32, b_bound=64)
LARGE = [MIDDLE, Case("N=16384, 49 bits", 16384, PRIME_49), Case("N=8192, 60 bits", 8192, PRIME_60)]
CASES = [
    KEM,
    DSA,
    FALCON,
    Case("saber", 256, 8192),
    Case("ntru-509", 509, 2048, "cyclic"),
    TFHE,
    Case("tfhe-64", 2048, 2**64, b_bound=2**22),
    *LARGE,
    Case("plain, 2^20 coefficients, q=10^9+7", 2**20, 10**9 + 7, "plain"),
]
peers = {}


def batch(case, rows=None):
    return operands(case, (rows or COEFFICIENTS // case.n,))


def race(case, rows=None, rounds=15):
    """Microseconds a product for us and for each peer that can do the case. Every result must equal ours."""
    a, b = batch(case, rows)
    ours = Ours(case, a, b)
    others = {name: contender for name, peer in peers.items() if (contender := Peer(peer, case, a, b))}
    times = best_times(others, 2, 0)
    for name, contender in others.items():
        if not np.array_equal(contender.out, ours.out):
            raise SystemExit(f"{name} disagrees with Ringmark on {case.name}")
    close = {name: others[name] for name in others if times[name] < CONTENDING * min(times.values())}
    times |= best_times({"ours": ours} | close, rounds)
    return {name: seconds * 1e6 / len(a) for name, seconds in times.items()}


def best_peer(times):
    return min(times.keys() - {"ours"}, key=times.get)


def against_peers():
    def row(case):
        times = race(case)
        best = best_peer(times)
        return [
            case.name,
            times["ours"],
            best,
            times[best],
            *(times[name] / times["ours"] for name in (best, "NTL")),
        ]

    table(
        "Against the best peer",
        ["Case", "µs a product", "Best peer", "Its µs", "× that peer", "× NTL"],
        map(row, CASES),
    )


def small_call():
    ours, bare = map(float, run(PROGRAMS / "small_call").stdout.split())
    table(
        "A call on one ml-kem pair",
        ["µs", "µs of a bare kernel launch", "Ratio"],
        [[ours, bare, ours / bare]],
    )


def sharing():
    def gain(case, shared, products):
        pairs = Ours(case, *batch(case))
        times = best_times({"pairs": pairs, "shared": shared}, 15)
        return [
            times["shared"] * 1e6 / products,
            times["pairs"] / len(pairs.out) / (times["shared"] / products),
        ]

    def rows():
        for case in [KEM, DSA, FALCON, TFHE, *LARGE]:
            a, b = operands(case, (1,), (COEFFICIENTS // case.n,))
            yield [f"{case.name}, one prepared operand", *gain(case, Ours(case, a, b, prepared=True), len(b))]
        for case, height, width in [(DSA, 6, 5), (TFHE, 2, 6)]:
            count = COEFFICIENTS // case.n // width
            matrix, vectors = operands(case, (height, width), (count, 1, width))
            yield [
                f"{case.name}, {height}x{width} matrix",
                *gain(case, Ours(case, matrix, vectors, summed=True), count * height * width),
            ]

    table("Shared operands", ["Case", "µs a product", "× separate pairs"], rows())


def limits():
    operations = multiply_add(10**7)

    def rows():
        for case in [KEM, DSA, FALCON, *LARGE]:
            a, b = batch(case)
            ours = Ours(case, a, b)
            times = best_times(
                {"ours": ours, "memory": stream(a, b, ours.out), "fma": lambda: multiply_add(10**7)}
            )
            cost = times["ours"] / len(a) * operations / times["fma"] / (3 * case.n / 2 * math.log2(case.n))
            yield [
                case.name,
                ours.plan.explain().split(": ")[1].split(" of size")[0],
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
        case: [race(case, rows, 3) for rows in batches[: 22 - case.n.bit_length()]]
        for case in (DSA, FALCON, MIDDLE)
    }

    def overtaken(runs):
        behind = [i for i, times in enumerate(runs) if times[best_peer(times)] < times["ours"]]
        return (
            "1"
            if not behind
            else str(batches[behind[-1] + 1])
            if behind[-1] + 1 < len(runs)
            else "None tried"
        )

    table(
        "Batch from which Ringmark is ahead of every peer",
        ["Case", "Pairs"],
        ([case.name, overtaken(runs)] for case, runs in by_batch.items()),
    )
    by_size = [race(Case("", n, 0x1FFFFFD400001), rounds=3) for n in sizes]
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
        for label, pick in {
            "Ringmark": lambda _: "ours",
            "The best peer": best_peer,
            "NTL": lambda _: "NTL",
        }.items():
            axes.loglog(xs[: len(runs)], [times[pick(times)] for times in runs], "o-", label=label)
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
        out.unlink()  # it may be a copy, which mul would not replace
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
        "peers": against_peers,
        "call": small_call,
        "sharing": sharing,
        "limits": limits,
        "scaling": lambda: scaling(options.plot),
        "command": command,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"some of: {', '.join(parts)}")
    parser.add_argument("--plot", metavar="PNG", help="where the scaling part draws its plot")
    parser.add_argument(
        "--peers",
        metavar="FOLDER",
        type=Path,
        action="append",
        default=[],
        help="shared libraries with the interface of tests/bench/peer.h",
    )
    options = parser.parse_args()
    if empty := [folder for folder in options.peers if not any(folder.glob("*.so"))]:
        parser.error(f"{empty[0]} holds no shared library")
    peers.update(load_peers([folder.resolve() for folder in options.peers]))
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    print(run(RINGMARK, "devices").stdout, end="")
    for name in options.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
