"""The eval command, from folders of SEAL's files to folders that SEAL finds equal to its own results."""

import functools
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from command import RINGMARK, files_in, records, refuses, ringmark
from seal_files import owner_of, saved
from seal_folders import SCORING, mirrors, put, put_context, put_folder

pytestmark = pytest.mark.usefixtures("in_own_folder")
CKKS = owner_of("ckks")


def evaluate(source, target, *words, owner=CKKS, **options):
    """Each file's status."""
    done = ringmark("eval", source, "-o", target, *put_context(owner), "--json", *words, **options)
    return {name: row["status"] for name, row in records(done, source).items()}


@pytest.mark.parametrize("name, count", [("ckks", 70), ("bfv", 3), ("bgv", 3)])
def test_a_folder_is_scored(name, count):
    owner = owner_of(name)
    inputs, query = put_folder(owner, "db", count), put("query", owner.cipher())
    assert evaluate("db", "scores", *SCORING, owner=owner) == dict.fromkeys(inputs, "done")
    assert mirrors(owner, "scores", {name: owner.score(x, query) for name, x in inputs.items()})


def test_the_other_steps_on_one_file():
    x, plain = put("x", CKKS.cipher()), put("plain", CKKS.plain())
    steps = ("add:plain", "negate", "sub:x", "rotate:-3", "conjugate", "square", "drop")
    assert ringmark("eval", "x", "-o", "y", *put_context(CKKS), *steps).stderr.count("ringmark:") <= 1
    y = CKKS.apply("sub", CKKS.apply("negate", CKKS.apply("add_plain", x, plain)), x)
    expected = CKKS.apply("mod_switch_to_next", CKKS.apply("square", CKKS.conjugate(CKKS.rotate(y, -3))))
    assert CKKS.is_same(Path("y").read_bytes(), expected)


def test_values_numbers_and_matrices():
    values, weights, matrix = CKKS.values(6), CKKS.values(6), CKKS.values(6, 2)
    put("x", CKKS.cipher(values))
    np.save("weights.npy", weights)
    np.save("matrix.npy", np.asfortranarray(matrix))
    evaluate("x", "y", "add:-1.5", "mul:weights.npy", "rescale", "matmul:matrix.npy", "--scale", "2^40")
    assert np.allclose(
        CKKS.decrypted(Path("y").read_bytes())[:2], (values - 1.5) * weights @ matrix, atol=1e-3
    )


def test_folders_pair_by_name_and_mix_levels():
    owner = owner_of("bgv")
    a = {
        name: put(f"a/{name}", owner.cipher(level=level))
        for name, level in {"p": 3, "q/r": 2, "s.seal": 1, "t": 3}.items()
    }
    b = {name: put(f"b/{name}", owner.cipher(level=level)) for name, level in {"p": 3, "q/r": 2}.items()}
    np.save("b/s.npy", [1, 2, 3])
    assert evaluate("a", "c", "add:b", owner=owner, status=2) == {
        "p": "done",
        "q/r": "done",
        "s.seal": "done",
        "t": "failed",
    }
    expected = {name: owner.apply("add", a[name], b[name]) for name in b}
    assert mirrors(
        owner,
        "c",
        expected | {"s.seal": owner.apply("add_plain", a["s.seal"], owner.plain(np.array([1, 2, 3])))},
    )


def test_a_sum_is_one_file_and_is_whole_or_absent():
    inputs = put_folder(CKKS, "db", 35)
    evaluate("db", "total", "square", "sum", "relin")
    total = functools.reduce(
        functools.partial(CKKS.apply, "add"), [CKKS.apply("square", x) for x in inputs.values()]
    )
    assert CKKS.is_same(Path("total").read_bytes(), CKKS.relinearize(total))
    put("db/low", CKKS.cipher(level=2))
    assert evaluate("db", "other", "sum", status=2)["low"] == "failed" and not Path("other").exists()


def test_a_bad_file_fails_alone_and_a_rerun_does_the_rest():
    inputs, query = put_folder(CKKS, "db", 4), put("query", CKKS.cipher())
    bad = {
        "cut": saved(query)[:999],
        "low": CKKS.cipher(level=2),
        "notes.txt": b"hello",
        "plain": CKKS.plain(),
    }
    for name, thing in (bad | {".hidden": b""}).items():
        put(f"db/{name}", thing)
    done = ringmark("eval", "db", "-o", "scores", *put_context(CKKS), *SCORING, status=2)
    assert (
        "db/low: failed: the levels differ" in done.stderr
        and "4 done, 0 already finished, 1 skipped, 4 failed" in done.stderr
    )
    assert mirrors(CKKS, "scores", {name: CKKS.score(x, query) for name, x in inputs.items()})

    def rerun(*steps):
        return [name for name, status in evaluate("db", "scores", *steps).items() if status == "done"]

    for name in bad:
        os.remove(f"db/{name}")
    os.remove("scores/001.seal")
    put("db/002.seal", CKKS.cipher())
    assert rerun(*SCORING) == ["001.seal", "002.seal"]
    assert rerun(*SCORING) == []
    put("query", CKKS.cipher())
    assert rerun(*SCORING) == rerun(*SCORING, "negate") == list(inputs)


def test_a_killed_run_leaves_only_whole_files():
    x = CKKS.cipher()
    for i in range(300):
        put(f"db/{i}", saved(x) if i == 0 else Path("db/0").read_bytes())
    words = ("eval", "db", "-o", "out", *put_context(CKKS), "rotate:7")
    with subprocess.Popen([RINGMARK, *words]) as run:
        while not Path("out/0").exists() and run.poll() is None:
            time.sleep(0.001)
        run.send_signal(signal.SIGKILL)
    left = files_in(Path("out"))
    assert len(set(left.values())) == 1 and CKKS.is_same(left["0"], CKKS.rotate(x, 7))
    assert f"{300 - len(left)} done, {len(left)} already finished" in ringmark(*words).stderr


def test_nothing_is_lost():
    put_folder(CKKS, "db", 1)
    put("out/000.seal", b"somebody's")
    assert evaluate("db", "out", "negate", status=2) == {"000.seal": "failed"}
    assert Path("out/000.seal").read_bytes() == b"somebody's"
    assert evaluate("db", "out", "negate", "--force") == {"000.seal": "done"}
    before = files_in(Path())
    for source, target, step in (
        ("db", "db", "negate"),
        ("db", "out", "add:out"),
        ("db", "db/sum", "sum"),
        ("db/000.seal", "out/000.seal", "add:out/000.seal"),
        ("db/000.seal", "parms", "negate"),
    ):
        assert (
            "never overwritten"
            in ringmark("eval", source, "-o", target, "--context", "parms", "--force", step, status=2).stderr
        )
    assert files_in(Path()) == before


@pytest.mark.parametrize(
    "words, saying",
    [
        ("x -o y negate", "--context is required"),
        ("x -o y --context parms", "a step is missing"),
        ("x -o y --context parms twirl", "no step 'twirl'"),
        ("x -o y --context parms mul", "as in mul:FILE"),
        ("x -o y --context parms negate:1", "takes nothing"),
        ("x -o y --context parms rotate:1.5", "a whole number"),
        ("x -o y --context parms mul:gone", "cannot read gone"),
        ("x -o y --context parms relin", "no relinearisation keys"),
        ("x -o y --context parms --keys galois rotate:64", "cannot rotate by 64"),
        ("x -o y --context parms --keys secret negate", "secret: it is a secret key"),
        ("x -o y --context parms --scale 2^40 negate", "--scale is for mul"),
        ("x -o y --context x negate", "x: it is an object of SEAL's, but not encryption parameters"),
        ("empty -o y --context parms negate", "holds no files"),
        ("x -o empty --context parms sum", "a sum is one file"),
    ],
)
def test_refusals(words, saying):
    put_context(CKKS)
    put("x", CKKS.cipher())
    put("secret", CKKS.keys.secret_key())
    os.mkdir("empty")
    refuses("eval", *words.split(), saying=saying)
    assert not Path("y").exists()
