"""What may be replaced in an output's place, and what may not."""

import hashlib
import os

import numpy as np
import pytest
from command import KEY, PAYLOAD, ROOT, detect, embed, files_in, refuses, ringmark
from folders import PHOTO, put, statuses
from make_samples import landscape
from PIL import Image, ImageDraw

STAMP = "user.ringmark.stamp"


@pytest.fixture
def with_attributes(tmp_path):
    try:
        os.setxattr(tmp_path, "user.test", b"1")
    except OSError:
        pytest.skip("the file system has no extended attributes")


def identities(folder):
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in folder.iterdir()}


def assert_all_are_kept(source, target, *words, **options):
    before = files_in(target)
    report = embed(source, target, *words, status=2, **options)
    assert all("may be an original" in row["reason"] for row in report.values()), report
    assert files_in(target) == before
    assert set(statuses(embed(source, target, "--force", *words, **options)).values()) == {"marked"}


def test_originals_are_never_overwritten(source, target):
    put(source, "a.jpg", "2020/a.jpg", "2020/2020/a.jpg")
    target.mkdir()
    (target / "2020").symlink_to(source / "2020")
    before = files_in(source)
    refuses("embed", source, "-o", source / ".", "--key", KEY, saying="never overwritten")
    refuses("embed", source / "a.jpg", "-o", source, "--key", KEY, saying="originals")
    assert "may be an original" in embed(source, source / "2020", status=2)["a.jpg"]["reason"]
    assert set(statuses(embed(source / "2020", source, status=2)).values()) == {"failed"}
    assert statuses(embed(source, target, status=2))["2020/a.jpg"] == "failed"
    assert files_in(source) == before


def test_a_file_of_another_kind_is_not_replaced(source, tmp_path):
    put(source, "a.jpg")
    for name, content in [
        ("notes.txt", b"a year of field notes"),
        ("raw.cr2", b"II*\0\x10\0\0\0CR\2" + bytes(50)),
    ]:
        (tmp_path / name).write_bytes(content)
        refuses("embed", source / "a.jpg", "-o", tmp_path / name, "--key", KEY, saying="may be an original")
        assert (tmp_path / name).read_bytes() == content
    (tmp_path / "blank").touch()
    assert embed(source / "a.jpg", tmp_path / "blank")["."]["status"] == "marked"


def test_looking_alike_or_being_damaged_is_no_proof(source, target):
    put(source, "another.jpg", "copy.jpg", "half.jpg")
    put(target, "copy.jpg", "half.jpg", "master.jpg")
    os.truncate(target / "half.jpg", 2000)
    landscape(320, 256, 1).save(target / "another.jpg")
    PHOTO.save(source / "master.jpg", quality=30)
    for folder, name in [(source, "first"), (target, "second")]:
        form = Image.new("L", (320, 256), 235)
        ImageDraw.Draw(form).text((20, 20), f"Name: {name}", 0)
        form.save(folder / "form.png")
    assert_all_are_kept(source, target)


def test_an_output_is_kept_if_it_or_its_source_has_changed(source, target):
    put(source, "card.jpg", "overwritten.jpg", "cut.jpg", "retouched.jpg")
    embed(source, target)
    landscape(320, 256, 1).save(source / "card.jpg")
    (target / "overwritten.jpg").write_text("notes, under the same stamp")
    os.truncate(target / "cut.jpg", 2000)
    Image.open(target / "retouched.jpg").point(lambda level: level + 9).save(
        target / "retouched.jpg", quality=95
    )
    assert_all_are_kept(source, target)


def test_the_output_of_another_key_is_kept(source, target, tmp_path):
    put(source, "a.jpg")
    embed(source, target)
    ringmark("keygen", "-o", tmp_path / "other.key")
    assert_all_are_kept(source, target, key=tmp_path / "other.key")


def test_not_even_force_replaces_a_key_or_misnames_a_file(source, target, tmp_path):
    put(source, "a.jpg")
    ringmark("keygen", "-o", tmp_path / "other.key")
    for name, saying in [("other.key", "keys are never"), ("a.png", "keeps its format")]:
        refuses("embed", source / "a.jpg", "-o", tmp_path / name, "--key", KEY, "--force", saying=saying)


def test_an_output_outlasts_its_ruined_source(source, target, with_attributes):
    put(source, "a.jpg")
    embed(source, target)
    (source / "a.jpg").write_bytes(bytes(999))
    reason = embed(source, target, "--force", status=2)["a.jpg"]["reason"]
    assert "zeros" in reason and "an earlier output" in reason and detect(target)["a.jpg"]["found"]


def test_own_outputs_are_left_or_marked_anew(source, target, with_attributes):
    put(source, "stamped.jpg", "copied.jpg")
    embed(source, target)
    os.removexattr(target / "copied.jpg", STAMP)
    before = identities(target)
    assert set(statuses(embed(source, target)).values()) == {"skipped"} and identities(target) == before
    for words in [("--payload", "2"), ("--strength", 2), ("--strength", 1.37, "--payload", "3"), ()]:
        assert set(statuses(embed(source, target, *words)).values()) == {"marked"}


@pytest.mark.parametrize("strength", [1, 1.5])
def test_the_outputs_of_release_1_are_resumed_and_marked_anew(source, target, with_attributes, strength):
    put(source, "a.jpg")
    embed(source, target, "--strength", strength)
    # Another device would have given other bytes, so only the stamp can tell.
    output = (target / "a.jpg").read_bytes() + b"\0"
    (target / "a.jpg").write_bytes(output)
    settings = f"0 0 {'0x1p+0' if strength == 1 else '0x1.8p+0'} {PAYLOAD}\0".encode()
    secret = bytes.fromhex(KEY.read_text().split()[1])
    stamp = hashlib.blake2b(settings + (source / "a.jpg").read_bytes() + output, key=secret, digest_size=16)
    os.setxattr(target / "a.jpg", STAMP, stamp.digest())
    assert statuses(embed(source, target, "--strength", strength)) == {"a.jpg": "skipped"}
    assert statuses(embed(source, target, "--payload", "2")) == {"a.jpg": "marked"}


@pytest.mark.parametrize(
    "name, words",
    [
        ("c.txt", ("mul", "polynomials/a.txt", "polynomials/b.txt", "--mod", 17)),
        ("c.npy", ("ntt", "polynomials/kem_a.npy", "--params", "ml-kem")),
        ("c.npy", ("fft", "polynomials/kem_a.npy")),
        ("c.png", ("spectrum", "speech.wav")),
        ("c.wav", ("filter", "speech.wav", "--lowpass", 4000)),
    ],
)
def test_other_commands_replace_only_their_own_results(tmp_path, with_attributes, name, words):
    output, options = tmp_path / name, {"cwd": ROOT / "data"}
    output.write_text("a year's work")
    refuses(*words, "-o", output, saying="--force", **options)
    assert output.read_text() == "a year's work"
    ringmark(*words, "-o", output, "--force", **options)
    result = output.read_bytes()
    ringmark("mul", "polynomials/b.txt", "polynomials/b.txt", "--mod", 17, "-o", output, **options)
    ringmark(*words, "-o", output, **options)
    assert output.read_bytes() == result
    output.write_bytes(np.flip(np.frombuffer(result, np.uint8)).tobytes())
    refuses(*words, "-o", output, saying="--force", **options)


def test_no_two_sources_are_converted_into_one_file(source, target):
    names = ["a.jpg", "a.JPG", "a.Jpeg", "a", "a.png", "a.jpg.png", "b.jpg"]
    for seed, name in enumerate(names):
        landscape(200, 160, seed).save(source / name, "PNG" if name.endswith("png") else "JPEG", quality=95)
    outputs = {
        name: row["output"] for name, row in embed(source, target, "--format", "png", "--force").items()
    }
    assert len(set(outputs.values())) == len(files_in(target)) == len(names)
    assert (outputs["a.png"], outputs["b.jpg"]) == (str(target / "a.png"), str(target / "b.png"))


def test_no_key_however_it_is_saved_and_no_ledger_is_ever_replaced(source, tmp_path, ledger):
    put(source, "a.jpg")
    embed(source, tmp_path / "out", "--ledger", ledger)
    keys = [KEY.read_text().encode(name) for name in ("utf-8-sig", "utf-16", "utf-32-be")]
    for content in [*keys, b"\r\n " + KEY.read_bytes(), ledger.read_bytes()]:
        (tmp_path / "precious").write_bytes(content)
        row = embed(source / "a.jpg", tmp_path / "precious", "--force", status=2)["."]
        assert "never overwritten" in row["reason"] and (tmp_path / "precious").read_bytes() == content
