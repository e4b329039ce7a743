"""Times the Python package beside the C API, which ctypes calls with every argument made ready."""

import statistics
import time

import ringmark
from bindings import Case, Ours, operands
from measure import best_times, table

COEFFICIENTS = 2**22
CASES = [
    Case("ml-kem", 256, 3329),
    Case("ml-dsa", 256, 8380417),
    Case("N=4096, 49 bits", 4096, 562949953216513),
]


def contenders(case, rows):
    a, b = operands(case, (rows,))
    c_api, plan = Ours(case, a, b), ringmark.Plan(mod=case.q)
    return {
        "C API": c_api,
        "plan.mul(a, b, out=c)": lambda: plan.mul(a, b, out=c_api.out),
        "mul(a, b, mod=q, out=c)": lambda: ringmark.mul(a, b, mod=case.q, out=c_api.out),
        "mul(a, b, mod=q)": lambda: ringmark.mul(a, b, mod=case.q, dtype=a.dtype),
    }


def median_microseconds(calls, turns=40, calls_in_a_turn=250):
    times = {name: [] for name in calls}
    for _ in range(turns):
        for name, call in calls.items():
            for _ in range(calls_in_a_turn):
                start = time.perf_counter()
                call()
                times[name].append(1e6 * (time.perf_counter() - start))
    return {name: statistics.median(samples) for name, samples in times.items()}


def batch_row(case):
    c_api, *ours = best_times(contenders(case, COEFFICIENTS // case.n), 25).values()
    return [case.name, 1e3 * c_api, *(seconds / c_api for seconds in ours)]


def main():
    small = median_microseconds(contenders(CASES[0], 1))
    (_, *names), (c_api, *ours) = small.keys(), small.values()
    table("2^22 coefficients: times the C API's time", ["Case", "C API, ms", *names], map(batch_row, CASES))
    table("One ml-kem pair: µs added", ["C API, µs", *names], [[c_api, *(each - c_api for each in ours)]])


if __name__ == "__main__":
    main()
