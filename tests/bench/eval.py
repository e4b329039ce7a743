"""Times `ringmark eval` from folder to folder, beside SEAL in a process for each core, and beside a program in C++."""

import argparse
import multiprocessing
import os
import shutil
import tempfile
import time
from pathlib import Path

import tenseal.sealapi as seal
from measure import CORES, RINGMARK, run, run_measured, table
from seal_files import Owner, body_of
from seal_folders import put, put_context

SLOTS = 16
DISTINCT = 100  # ciphertexts. Further files are copies of those, and links in the run for memory.
STEPS = ("mul:query", "relin", "rescale", f"sum-slots:{SLOTS}")


def score_share(names):
    parameters = seal.EncryptionParameters(seal.SCHEME_TYPE.CKKS)
    parameters.load("parms")
    context = seal.SEALContext(parameters, True, seal.SEC_LEVEL_TYPE.TC128)
    relin, galois, query, x, turned = (
        seal.RelinKeys(),
        seal.GaloisKeys(),
        *(seal.Ciphertext() for _ in range(3)),
    )
    for thing, path in ((relin, "relin"), (galois, "galois"), (query, "query")):
        thing.load(context, path)
    evaluator = seal.Evaluator(context)
    for name in names:
        x.load(context, f"db/{name}")
        evaluator.multiply_inplace(x, query)
        evaluator.relinearize_inplace(x, relin)
        evaluator.rescale_to_next_inplace(x)
        for power in range(SLOTS.bit_length() - 1):
            evaluator.rotate_vector(x, 2**power, galois, turned)
            evaluator.add_inplace(x, turned)
        x.save(f"tenseal/{name}")


def by_tenseal():
    os.mkdir("tenseal")
    names = os.listdir("db")
    with multiprocessing.get_context("fork").Pool(CORES) as pool:
        pool.map(score_share, [names[i::CORES] for i in range(CORES)])


def race(contenders, rounds):
    """Each writes the folder of its name."""
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(rounds):
        for name, work in contenders.items():
            shutil.rmtree(name, ignore_errors=True)
            os.sync()
            start = time.perf_counter()
            work()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def confirm(folders):
    """The last bytes are the words. A peer's version, which comes before those, may differ."""
    for name in os.listdir("db"):
        if len({body_of(Path(folder, name).read_bytes())[-(2**18) :] for folder in folders}) > 1:
            raise SystemExit(f"the results for {name} differ")


def fill(folder, count, make):
    os.mkdir(folder)
    for i in range(count):
        make(f"distinct/{i % DISTINCT}", f"{folder}/{i}")


def measure(options):
    owner = Owner("ckks")
    words = (*put_context(owner), *STEPS)
    for path in ("query", *(f"distinct/{i}" for i in range(DISTINCT))):
        put(path, owner.cipher())
    fill("db", options.files, shutil.copy)
    run(RINGMARK, "eval", "distinct", "-o", "warm", *words)
    contenders = {"ours": lambda: run(RINGMARK, "eval", "db", "-o", "ours", *words), "tenseal": by_tenseal}
    if options.peer:
        contenders["peer"] = lambda: run(options.peer, "parms", "relin", "galois", "query", "db", "peer")
    times = race(contenders, options.rounds)
    confirm(contenders)
    table(
        f"{options.files} files at N={owner.n}",
        ["Contender", "Seconds", "Time relative to ours"],
        ([name, seconds, seconds / times["ours"]] for name, seconds in times.items()),
    )
    for name in contenders:
        shutil.rmtree(name)
    fill("many", 10 * options.files, os.link)
    runs = ((options.files, "db"), (10 * options.files, "many"))
    table(
        "Memory",
        ["Files", "Seconds", "MB"],
        (
            [str(count), *run_measured(RINGMARK, "eval", folder, "-o", f"{folder}-out", *words)]
            for count, folder in runs
        ),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=2000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--peer",
        type=lambda path: Path(path).resolve(),
        metavar="PROGRAM",
        help="one that does the same on all cores, given the paths: parameters, relinearisation keys, Galois keys, query, IN, OUT",
    )
    options = parser.parse_args()
    print(run(RINGMARK, "devices").stdout, end="")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        measure(options)


if __name__ == "__main__":
    main()
