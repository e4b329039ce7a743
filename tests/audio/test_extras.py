"""filter keeps what a sound file holds beside the sound, or says what it dropped."""

import os
import struct

import pytest
from command import refuses, ringmark, tool


def chunk(name, content, order="<"):
    return name + struct.pack(f"{order}I", len(content)) + content + bytes(len(content) % 2)


CUES = chunk(
    b"cue ",
    struct.pack("<I", 150) + b"".join(struct.pack("<II4s3I", i, i, b"data", 0, 0, i) for i in range(150)),
)
LABELS = chunk(b"LIST", b"adtl" + chunk(b"labl", b"\1\0\0\0chorus\0"))


def make(path, *options):
    tool("sox", "-n", "-r", 22050, *options, path, "synth", 2, "whitenoise", "vol", 0.2)
    return path


def add_chunks(path, chunks, order="<"):
    data = path.read_bytes()
    at = data.index(b"data" if order == "<" else b"SSND")
    path.write_bytes(
        data[:4] + struct.pack(f"{order}I", len(data) + len(chunks) - 8) + data[8:at] + chunks + data[at:]
    )


def filtered(path, name):
    return ringmark("filter", path, "-o", path.with_name(name), "--lowpass", 4000).stderr


@pytest.mark.parametrize(
    "suffix, order, chunks",
    [
        ("wav", "<", CUES + LABELS + chunk(b"iXML", b"<odd>")),
        ("aiff", ">", chunk(b"APPL", b"test data", ">")),
    ],
)
def test_chunks_are_kept(tmp_path, suffix, order, chunks):
    add_chunks(make(tmp_path / f"a.{suffix}", "-b", 16), chunks, order)
    assert filtered(tmp_path / f"a.{suffix}", f"b.{suffix}") == ""
    data = (tmp_path / f"b.{suffix}").read_bytes()
    assert chunks in data and struct.unpack_from(f"{order}I", data, 4) == (len(data) - 8,)
    assert tool("soxi", "-s", tmp_path / f"b.{suffix}") == tool("soxi", "-s", tmp_path / f"a.{suffix}")


def test_what_is_dropped_is_named(tmp_path):
    add_chunks(make(tmp_path / "a.wav", "-b", 16), CUES + LABELS + chunk(b"MD5 ", bytes(16)))
    assert filtered(tmp_path / "a.wav", "b.wav").endswith(": MD5\n")
    assert filtered(tmp_path / "a.wav", "b.flac").endswith(": cue, labl, MD5\n")
    for suffix in ("flac", "ogg"):
        path = make(tmp_path / f"c.{suffix}", "--comment", "Title=hiss", "--add-comment", "Composer=nobody")
        assert ": Composer\n" in filtered(path, f"d.{suffix}")
    assert ": title, Composer" in filtered(path, "d.au")


def test_a_tag_is_named_though_another_holds_its_name(tmp_path):
    path = make(tmp_path / "a.flac", "--comment", "ComposerSort=a", "--add-comment", "Composer=b")
    assert ": ComposerSort, Composer\n" in filtered(path, "b.flac")


@pytest.mark.parametrize("suffix", ["wav", "ogg", "au", "w64", "caf"])
def test_a_cut_is_seen_behind_long_tags(tmp_path, suffix):
    path = make(tmp_path / f"a.{suffix}", *(f"--add-comment=Tag{i}={'x' * 60}" for i in range(50)))
    if suffix == "wav":
        add_chunks(path, chunk(b"LIST", b"INFO" + chunk(b"ICMT", b"x" * 99 + b"\0") * 40))
    filtered(path, f"whole.{suffix}")
    os.truncate(path, path.stat().st_size * 3 // 4)
    refuses("filter", path, "-o", tmp_path / f"b.{suffix}", "--lowpass", 4000, saying="cut off")
