"""ringmark-mpi on one host, over shared memory and loopback, must do just what one process does."""

import os
import shutil
import signal
import sqlite3
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from command import KEY, RINGMARK, detect, embed, files_in, ringmark, tool
from make_samples import landscape
from seal_files import owner_of
from seal_folders import SCORING, put, put_context, put_folder

RANDOM = np.random.default_rng(3)


def mpirun(ranks):
    return (
        "mpirun",
        "--allow-run-as-root",
        "--oversubscribe",
        "--quiet",
        "--bind-to",
        "none",
        "--mca",
        "pml",
        "ob1",
        "--mca",
        "btl",
        "self,vader",
        "--mca",
        "oob_tcp_if_include",
        "lo",
        "--mca",
        "odls_base_sigkill_timeout",
        "0",
        "-np",
        str(ranks),
        f"{RINGMARK}-mpi",
    )


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(
        "ASAN_OPTIONS", os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0"
    )  # Open MPI leaks from plug-ins that it unloads


@pytest.mark.parametrize(
    "ranks, left, right, words",
    [
        (1, (7, 64), (7, 64), ("--mod", 3329)),
        (2, (7, 64), (64,), ("--mod", 3329)),
        (3, (1, 2, 64), (2, 64), ("--mod", 3329)),
        (3, (64,), (64,), ("--mod", 3329)),
        (3, (3, 2, 2, 64), (5, 1, 2, 2, 64), ("--mod", "3329,7681", "--sum")),
        (3, (2, 2, 2, 64), (2, 2, 64), ("--mod", "3329,7681", "--tensor", "--form", "ntt")),
    ],
)
def test_products(tmp_path, ranks, left, right, words):
    np.save("a.npy", np.asfortranarray(RANDOM.integers(0, 3329, left)))
    np.save("b.npy", RANDOM.integers(0, 3329, right))
    ringmark("mul", "a.npy", "b.npy", *words, "-o", "one.npy")
    ringmark("mul", "a.npy", "b.npy", *words, "-o", "many.npy", launcher=mpirun(ranks))
    assert list(files_in(tmp_path)) == ["a.npy", "b.npy", "many.npy", "one.npy"]
    assert Path("many.npy").read_bytes() == Path("one.npy").read_bytes()


def test_transforms():
    np.save("a.npy", RANDOM.integers(0, 3329, (5, 2, 64)))
    words = ("ntt", "a.npy", "--mod", "3329,7681", "-o")
    ringmark(*words, "one.npy")
    ringmark(*words, "many.npy", launcher=mpirun(3))
    assert Path("many.npy").read_bytes() == Path("one.npy").read_bytes()


def test_text_and_errors_come_once():
    Path("a.txt").write_text("1 2\n3 4\n5 6\n7 99\n")
    for words, status in [((), 0), (("--a-bound", 50, "-o", "c.npy"), 2), (("--bogus",), 2)]:
        one, many = (
            ringmark("mul", "a.txt", "a.txt", *words, status=status, launcher=launcher)
            for launcher in ((RINGMARK,), mpirun(2))
        )
        assert (many.stdout, many.stderr) == (one.stdout, one.stderr)
    assert os.listdir() == ["a.txt"]


def test_images(source, target):
    for number in range(7):
        landscape(300, 256, number).save(source / f"{number}.jpg", quality=90)
    (source / "broken.jpg").touch()

    def run(launcher):
        shutil.rmtree(target, ignore_errors=True)
        marking = ringmark(
            "embed",
            source,
            "-o",
            target,
            "--key",
            KEY,
            "--text",
            "ranks",
            "--json",
            status=2,
            launcher=launcher,
        )
        finding = ringmark("detect", target, source / "0.jpg", "--key", KEY, "--json", launcher=launcher)
        return marking.stdout, marking.stderr, finding.stdout, finding.stderr, files_in(target)

    alone = run((RINGMARK,))
    assert all(run(mpirun(ranks)) == alone for ranks in (1, 2, 3))


def test_rank_zero_records_each_image_before_it_appears(source, target):
    for number in range(7):
        landscape(300, 256, number).save(source / f"{number}.jpg", quality=90)
    words = ("--ledger", "ledger.db")
    ids = [row["payload"] for row in embed(source, target, *words, launcher=mpirun(3)).values()]
    assert [row["payload"] for row in embed(source, "alone", *words).values()] == ids
    found = detect(target, *words, "--report", "finds.html", launcher=mpirun(3))
    assert [row["record"]["payload"] for row in found.values()] == ids
    page = Path("finds.html").read_text()
    assert page.count("<div class=found><img") == 7
    assert page.count("<img class=recorded") == 14, "each copy has a record in both runs"
    with sqlite3.connect("ledger.db") as database:
        database.execute(
            "CREATE TRIGGER full BEFORE INSERT ON records BEGIN SELECT RAISE(FAIL, 'no room'); END"
        )
    embed(source, "unrecorded", *words, launcher=mpirun(3), status=2)
    assert not Path("unrecorded").exists()


def test_many_recipients_and_many_records_cross_between_ranks(source, target):
    for number in range(3):
        landscape(300, 256, number).save(source / f"{number}.jpg", quality=90)
    names = [f"r{number:02}" for number in range(25)]  # whose records fill more than one message
    words = ("--ledger", "ledger.db", "--text", "shared", *(f"--recipient={name}" for name in names))
    embed(source, target, *words, launcher=mpirun(3))
    shutil.copytree(target / "r07", "leaks")
    for path in Path("leaks").iterdir():  # so that no digest tells whose they are
        path.write_bytes(path.read_bytes() + b"\0")
    found = detect("leaks", "--ledger", "ledger.db", launcher=mpirun(3))
    assert found == detect("leaks", "--ledger", "ledger.db")
    assert [
        sorted(record["recipient"] for record in row["finds"][0]["records"]) for row in found.values()
    ] == [names] * 3
    embed(source, "alone", *words)
    assert files_in(target) == files_in(Path("alone"))


def test_ranks_on_a_node_take_different_devices():
    np.save("a.npy", np.ones((7, 64), int))
    done = ringmark(
        "mul",
        "a.npy",
        "a.npy",
        "--mod",
        3329,
        "-o",
        "c.npy",
        "-v",
        launcher=mpirun(3),
        env={"POCL_DEVICES": "pthread pthread"},
    )
    assert all(f"number {rank % 2}, for rank {rank}" in done.stderr for rank in range(3))


def test_a_dead_rank_fails_the_job_and_a_rerun_completes_it():
    np.lib.format.open_memmap("a.npy", "w+", np.int64, (1 << 19, 64)).flush()
    words = ("mul", "a.npy", "a.npy", "--mod", "3329", "--method", "toeplitz", "-o", "c.npy")
    with subprocess.Popen([*mpirun(2), *words], stderr=subprocess.DEVNULL) as job:
        while len(os.listdir()) < 2 and job.poll() is None:
            time.sleep(0.005)
        os.kill(int(Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text().split()[-1]), signal.SIGKILL)
    assert job.returncode and not Path("c.npy").exists()
    ringmark(*words, launcher=mpirun(2))
    assert sorted(os.listdir()) == ["a.npy", "c.npy"] and np.load("c.npy", "r").shape == (1 << 19, 64)


def test_plain_ringmark_does_not_link_mpi():
    assert b"libmpi" not in tool("ldd", RINGMARK) and b"libmpi" in tool("ldd", f"{RINGMARK}-mpi")


def test_ranks_share_ciphertexts_and_their_sum():
    owner = owner_of("ckks")
    put_folder(owner, "db", 7)
    put("query", owner.cipher())
    common = ("eval", "db", *put_context(owner), "--json", *SCORING)
    for name, launcher in (("alone", (RINGMARK,)), ("shared", mpirun(3))):
        ringmark(*common, "sum", "-o", f"{name}.seal", launcher=launcher)
    assert Path("shared.seal").read_bytes() == Path("alone.seal").read_bytes()
    put("db/last", b"no ciphertext")
    alone = ringmark(*common, "-o", "alone", status=2).stdout
    assert ringmark(*common, "-o", "shared", status=2, launcher=mpirun(3)).stdout == alone.replace(
        "alone", "shared"
    )
    assert files_in(Path("shared")) == files_in(Path("alone")) and len(files_in(Path("alone"))) == 7
