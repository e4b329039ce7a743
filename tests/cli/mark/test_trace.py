"""What ringmark trace prints and reports. archive/trace/test_leaks.py has whom it names."""

import base64
import hashlib
import io
import re

import numpy as np
import pytest
from command import KEY, embed, records, refuses, ringmark, trace, trace_words
from ledgers import Page
from make_samples import landscape
from PIL import Image, ImageOps

HOSTILE = "<script>alert(1)</script> Zoë"
PHOTO = landscape(480, 320, 11)


@pytest.fixture
def leak(source, target, ledger, tmp_path):
    """The left half of a copy, mirrored and upside down."""
    PHOTO.save(source / "a.png")
    embed(source, tmp_path / "other", "--ledger", ledger, "--recipient", "Innocent")
    embed(source, target, "--ledger", ledger, "--recipient", HOSTILE)
    ImageOps.flip(Image.open(target / "a.png").crop((0, 0, 240, 320))).save(tmp_path / "leak.png")
    return tmp_path / "leak.png"


def test_the_text_and_the_json(leak, ledger, source):
    first, second, third = ringmark(*trace_words(leak, ledger)).stdout.splitlines()
    pose = re.fullmatch(
        rf"{leak}: shows {source}/a.png \((\d+)% of it, rotation (.*), scale (.*), mirrored\)", first
    )
    assert [abs(float(number)) for number in pose.groups()] == pytest.approx([50, 180, 1], rel=0.02)
    assert second.startswith(f"  {HOSTILE}, by the fingerprint (score") and second.endswith(
        "is below 1 in 10^30"
    )
    assert third.endswith(f"for {HOSTILE}, from {source}/a.png")
    row = trace(leak, ledger)
    assert (row["path"], row["original"], row["sha256"]) == (
        str(leak),
        str(source / "a.png"),
        hashlib.sha256(leak.read_bytes()).hexdigest(),
    )
    (original,) = row["originals"]
    assert original["sha256"] == hashlib.sha256((source / "a.png").read_bytes()).hexdigest()
    assert (original["records"], original["fingerprints"], original["mirrored"]) == (2, 2, True)
    assert original["highest_unnamed"] < original["threshold"] < row["suspects"][0]["score"]


def test_the_report_shows_the_leak_registered_and_says_what_it_proves(leak, ledger, tmp_path):
    ringmark(*trace_words(leak, ledger), "--report", path := tmp_path / "leak.html")
    page = Page(path.read_text())
    assert "script" not in {tag for tag, _ in page.tags} and "Innocent" not in page.text
    for words in (
        f"was made from the copy that was given to {HOSTILE}",
        "less than one in a billion",
        "is not cleared",
    ):
        assert words in page.text
    sources = [attributes["src"].partition("base64,")[2] for tag, attributes in page.tags if tag == "img"]
    found, registered, original = (
        np.asarray(Image.open(io.BytesIO(base64.b64decode(text))), float) for text in sources
    )
    assert found.shape == (320, 240, 3) and registered.shape == original.shape
    assert np.abs(original - np.asarray(PHOTO.resize(original.shape[1::-1]))).mean() < 5
    assert np.abs(registered - original)[:, :220].mean() < 4 and registered[:, 260:].std() < 1


def test_a_folder_gives_each_file_its_own_outcome(leak, ledger, source, tmp_path):
    (found := tmp_path / "found").mkdir()
    (found / "cut.png").write_bytes(leak.read_bytes()[:30])
    (found / "notes.txt").write_text("words")
    leak.rename(found / "leak.png")
    PHOTO.save(found / "clean.png")
    PHOTO.resize((3, 2)).save(found / "tiny.png")
    done = ringmark(*trace_words(found, ledger), "--json", "--report", tmp_path / "leak.html", status=2)
    kinds = {
        name: [key for key in ("suspects", "note", "skipped", "error") if row[key]]
        for name, row in records(done, found).items()
    }
    assert kinds == {
        "clean.png": ["note"],
        "cut.png": ["error"],
        "leak.png": ["suspects"],
        "notes.txt": ["skipped"],
        "tiny.png": ["note"],
    }
    assert "1 traced, 2 with nobody named, 1 skipped, 1 failed" in done.stderr
    assert Page((tmp_path / "leak.html").read_text()).text.count("Not traced") == 2


def test_bad_usage_is_refused_and_no_input_is_replaced(leak, ledger, source, tmp_path):
    refuses("trace", leak, "--key", KEY, saying="--ledger")
    refuses(*trace_words(leak, tmp_path / "none.db"), saying="none.db")
    refuses(*trace_words(tmp_path / "none.png", ledger), saying="none.png")
    refuses(*trace_words(leak, ledger), "--original", tmp_path / "none.png", saying="none.png")
    refuses(*trace_words(leak, ledger), "--max-pixels", 100, saying="pixels")
    for path in (leak, ledger, source / "a.png"):
        before = path.read_bytes()
        refuses(
            *trace_words(leak, ledger),
            "--original",
            source / "a.png",
            "--report",
            path,
            "--force",
            saying=path.name,
        )
        assert path.read_bytes() == before
    assert (
        "is an original" in ringmark(*trace_words(leak, ledger), "--report", path, "--force", status=2).stderr
    )
    assert path.read_bytes() == before
    assert not (tmp_path / "none.db").exists()
