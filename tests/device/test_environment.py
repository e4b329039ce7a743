"""The cache, the tuner, and homes and memory that are not as one would wish."""

import json
import os
import pty
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from command import KEY, RINGMARK, ROOT, refuses, ringmark

TINY = ("mul", ROOT / "data/polynomials/a.txt", ROOT / "data/polynomials/b.txt", "--mod", 17)
PRODUCTS = "12 15 2 9\n9 5 6 7\n"  # (1 + 2X + 3X^2 + 4X^3) and X, times 5 + 6X + 7X^2 + 8X^3


@pytest.fixture
def own_pocl_cache(monkeypatch):
    monkeypatch.delenv("POCL_CACHE_DIR", raising=False)


def test_processes_share_a_cache_and_rebuild_a_damaged_one(tmp_path, own_pocl_cache):
    def multiply(_):
        return ringmark(*TINY, env={"RINGMARK_CACHE": str(tmp_path)}).stdout

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(multiply, range(4))) == [PRODUCTS] * 4
    entries = [path for path in tmp_path.iterdir() if path.is_file()]
    for path in tmp_path.rglob("*"):
        if path.is_file():
            os.truncate(path, 100)
    assert multiply(0) == PRODUCTS
    assert entries and all(path.stat().st_size != 100 for path in entries)


def test_the_tuner_remembers_its_winner(tmp_path):
    env = {"RINGMARK_CACHE": str(tmp_path)}

    def explain(*words):
        return (
            ringmark("bench", "--params", "ml-kem", "--batch", 8, "-v", *words, env=env)
            .stderr.split("method ")[1]
            .split("; ")
        )

    tuned, remembered = explain("--tune"), explain()
    assert "timed just now" in tuned[1] and "when last timed" in remembered[1] and tuned[0] == remembered[0]
    for path in tmp_path.iterdir():
        shutil.rmtree(path) if path.is_dir() else path.write_text("damaged, and longer than a checksum")
    assert "by estimate" in explain()[1]


def test_a_home_that_cannot_be_written(tmp_path, own_pocl_cache):
    # Not even root can write below a device.
    done = ringmark(
        *TINY,
        env={"RINGMARK_CACHE": "", "XDG_CACHE_HOME": "", "HOME": "/dev/null/home", "TMPDIR": str(tmp_path)},
    )
    assert (done.stdout, done.stderr, list(tmp_path.iterdir())) == (PRODUCTS, "", [])


@pytest.mark.skipif("RINGMARK_SANITIZED" in os.environ, reason="the sanitizers take memory of their own")
def test_large_files_stream(tmp_path):
    zeros = np.lib.format.open_memmap(tmp_path / "a.npy", "w+", np.uint32, (1 << 19, 256))
    zeros[-1, 1] = 5
    zeros.flush()
    words = ("mul", tmp_path / "a.npy", tmp_path / "a.npy", "--params", "ml-kem", "-o", tmp_path / "c.npy")
    kilobytes = int(ringmark(*words, launcher=("time", "-f", "%M", RINGMARK)).stderr)
    assert kilobytes < 400 << 10 and np.load(tmp_path / "c.npy", "r")[-1, :4].tolist() == [0, 0, 25, 0]
    (tmp_path / "c.npy").unlink()


@pytest.mark.parametrize(
    ("word", "kernels"), [("element_of", "fourier/lines.cl"), ("FwdPass0", "clFFT's kernels")]
)
def test_a_failed_build_is_one_line_and_verbose_gives_its_log(tmp_path, word, kernels):
    np.save(tmp_path / "x.npy", np.ones(6, np.complex64))
    words = ("fft", tmp_path / "x.npy", "-o", tmp_path / "y.npy")
    env = {"RINGMARK_CACHE": str(tmp_path), "POCL_EXTRA_BUILD_FLAGS": f"-w -D{word}=while"}
    refuses(*words, env=env, saying=f"failed to compile {kernels}: while loop outside")
    *log, _ = ringmark(*words, "-v", env=env, status=2).stderr.splitlines()
    assert any("while loop outside" in line for line in log)


def test_the_selftest_reports_each_job_and_fails_on_a_wrong_answer(tmp_path):
    report = ringmark("selftest", "ml-kem", "automorphism").stdout
    assert "Driver: " in report and "16-bit" in report and report.endswith("2 right, 0 skipped, 0 failed\n")
    # Every work-item now takes the first row.
    env = {"RINGMARK_CACHE": str(tmp_path), "POCL_EXTRA_BUILD_FLAGS": "-w -Dget_global_id=get_global_offset"}
    row = json.loads(ringmark("selftest", "automorphism", "--json", env=env, status=2).stdout)
    assert (row["job"], row["result"]) == ("ring automorphism", "failed") and "is wrong" in row["detail"]
    refuses("selftest", "nonsense", saying="no job has 'nonsense' in its name")


def test_a_terminal_is_told_of_compiling_only_when_the_cache_lacks_kernels(tmp_path):
    def said():
        screen, terminal = pty.openpty()
        words = [RINGMARK, "detect", ROOT / "data/photos/hills.jpg", "--key", KEY]
        subprocess.run(
            words,
            stderr=terminal,
            stdout=subprocess.DEVNULL,
            env=os.environ | {"RINGMARK_CACHE": str(tmp_path)},
        )
        return os.read(screen, 65536).decode()

    assert said().count("compiling kernels") == 1 and "compiling" not in said()
