"""What the benchmarks share: where the build is, how things are timed, and how results are printed."""

import os
import subprocess
import time
from pathlib import Path

BUILD = Path(os.environ.get("RINGMARK_BUILD", Path(__file__).resolve().parents[2] / "build"))
RINGMARK = BUILD / "ringmark"
PROGRAMS = BUILD / "tests" / "bench"
CORES = len(os.sched_getaffinity(0))
PHOTOS = Path("/usr/share/backgrounds")  # from Debian's lomiri-wallpapers-16.04


def best_times(contenders, rounds=7, seconds=0.05):
    """The least time of each callable. They take turns, so that the machine's noise falls on all alike."""
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(rounds):
        for name, work in contenders.items():
            time.sleep(0.01)  # lets the last contender's threads stop spinning
            until = time.perf_counter() + seconds
            while True:
                start = time.perf_counter()
                work()
                end = time.perf_counter()
                best[name] = min(best[name], end - start)
                if end > until:
                    break
    return best


def run(*words, allow=(0,)):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True)
    if done.returncode not in allow:
        raise SystemExit(f"{words[0]} ended with status {done.returncode}: {done.stderr}")
    return done


def run_measured(*words):
    """The seconds and the peak megabytes that a command takes."""
    seconds, kilobytes = run("time", "-f", "%e %M", *words).stderr.splitlines()[-1].split()
    return float(seconds), int(kilobytes) / 1024


def figure(value):
    """Three significant digits, without an exponent."""
    return "" if value is None else f"{value:.0f}" if value >= 99.5 else f"{value:.3g}"


def table(title, header, rows):
    """Prints Markdown, a row as soon as it is there."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(
            f"| {' | '.join(cell if isinstance(cell, str) else figure(cell) for cell in row)} |", flush=True
        )
