"""The programs of each release, which CMake has built against that release's headers and today's libraries."""

import shutil
import subprocess
import sys

import pytest
from api import BUILD
from command import KEY, ROOT, embed, ringmark
from manual import lines_printed_by

RELEASES = ["1.0", "1.1"]


def program(release, name):
    return BUILD / "tests" / f"release_{release}_{name}"


@pytest.mark.parametrize("release", RELEASES)
def test_the_examples(release):
    assert ringmark(launcher=(program(release, "readme"),)).stdout == "12 15 2 9\n"
    frees_nothing = {"LSAN_OPTIONS": "detect_leaks=0"}
    assert ringmark(launcher=(program(release, "both_jobs"),), env=frees_nothing).stdout == "-7 24 mine\n"
    assert ringmark(launcher=(program(release, "rlwe"),)).stdout  # it fails unless every message decrypts


def test_ml_kem():
    assert ringmark(launcher=(program("1.1", "ml_kem"),)).stdout  # it checks itself against the schoolbook


def test_marking_a_file_gives_the_commands_bytes(tmp_path):
    photo = ROOT / "data/photos/hills.jpg"
    words = [program("1.1", "mark_file"), KEY, "ada-0001"]
    marked = subprocess.run(words, input=photo.read_bytes(), capture_output=True, check=True).stdout
    embed(photo, tmp_path / "theirs.jpg", "--text", "ada-0001")
    assert marked == (tmp_path / "theirs.jpg").read_bytes()


def test_the_python_manual(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    path = ROOT / "tests/compatibility/1.1/manual.py"
    printed = ringmark("-W", "error", path, launcher=(sys.executable,), cwd=tmp_path).stdout.splitlines()
    assert printed == lines_printed_by(path.read_text()) != []
