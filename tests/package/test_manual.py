"""The manual's commands and Python examples, as they are written. test_package.py builds its C programs."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from command import RINGMARK, ROOT, ringmark
from manual import blocks, python_program, shell_steps, shows

PAGES = sorted(str(path.relative_to(ROOT)) for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


@pytest.fixture
def checkout(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    (tmp_path / "build").mkdir()
    (tmp_path / "build/ringmark").symlink_to(RINGMARK)
    return {"cwd": tmp_path, "env": {"PATH": f"{tmp_path}/build:{os.environ['PATH']}"}}


@pytest.mark.parametrize(
    "page",
    ["README.md", "docs/tutorial-leak.md", "docs/command-line.md", "docs/ledger.md", "docs/tracing.md"],
)
def test_commands(page, checkout):
    steps = shell_steps(page)
    assert len(steps) > (3 if "tracing" in page else 5)
    for command, shown in steps:
        if command.startswith("./run "):  # which cannot run inside itself
            assert " ".join(command.split()[:2]) in (ROOT / ".ci/run").read_text().splitlines()
            continue
        lines = ringmark(command, launcher=("bash", "-c"), **checkout).stdout.splitlines()
        for expected in shown:
            assert any(shows(expected, line) for line in lines), (command, lines)


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial-seal.md"])
def test_python(page, checkout):
    program, lines = python_program(page)
    assert (
        lines and ringmark("-c", program, launcher=(sys.executable,), **checkout).stdout.splitlines() == lines
    )


def test_the_encrypted_search_by_the_command(checkout):
    page = "docs/tutorial-seal.md"
    (encrypting, _, decrypting), command = blocks(page, "python"), blocks(page, "sh")[-1]
    program = (
        f"{encrypting}import subprocess\nsubprocess.run({command!r}, shell=True, check=True)\n{decrypting}"
    )
    printed = ringmark("-c", program, launcher=(sys.executable,), **checkout).stdout
    assert printed.splitlines() == python_program(page)[1]


def anchors_of(path):
    titles = re.findall(r"^#+ (.*)", path.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    for name, anchor in re.findall(r"\]\(([^)#\s]*)#?([^)\s]*)\)", (ROOT / page).read_text()):
        target = ROOT / Path(page).parent / (name or Path(page).name)
        assert target.exists() and (not anchor or anchor in anchors_of(target)), (name, anchor)
