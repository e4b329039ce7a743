"""embed and detect on folders as people have them, and on runs that go wrong."""

import contextlib
import os
import pty
import resource
import signal
import subprocess

import pytest
from command import KEY, PAYLOAD, RINGMARK, detect, embed, files_in, refuses, ringmark
from make_samples import landscape
from PIL import Image

PHOTO = landscape(320, 256)


def put(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        PHOTO.save(folder / name, "JPEG", quality=90)


def statuses(report):
    return {name: row["status"] for name, row in report.items()}


def identities(folder):
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in folder.iterdir()}


def test_a_messy_tree(source, tmp_path):
    images = [
        "a.jpg",
        "2024/été/写真.JPG",
        "no extension",
        "-dash",
        os.fsdecode(b"latin-\xe9.jpg"),
        'quote"\n\x1b[31m\u202e.jpg',
    ]
    put(source, *images)
    (source / "broken.jpg").write_bytes((source / "a.jpg").read_bytes()[:3000])
    (source / "2024" / "loop").symlink_to(source)
    (source / "self").symlink_to("self")
    (source / "dangling").symlink_to("nowhere")
    os.mkfifo(source / "pipe")
    before, target = (source / "a.jpg").read_bytes(), tmp_path / "not" / "yet" / "there"
    report = embed(source, target, status=2)
    assert sorted(files_in(target)) == sorted(images) and (source / "a.jpg").read_bytes() == before
    assert {name for name, status in statuses(report).items() if status == "skipped"} == {
        "2024/loop",
        "self",
        "dangling",
        "pipe",
    }
    assert report["broken.jpg"]["status"] == "failed" and report["a.jpg"]["output"] == str(target / "a.jpg")
    assert bytes.fromhex(report["latin-\ufffd.jpg"]["path_hex"]).endswith(b"latin-\xe9.jpg")
    assert [row["payload"] for row in detect(target).values()] == [PAYLOAD] * len(images)


def test_control_characters_stay_off_the_terminal(source, target):
    put(source, "bell\a\x1b[2J\x9b.jpg")
    marking = ringmark("embed", source, "-o", target, "--key", KEY, "--text", "\x1b]0;x\a")
    finding = ringmark("detect", target, "--key", KEY)
    assert "1 marked" in marking.stderr and r"\x1b]0;x\x07" in finding.stdout
    assert (marking.stdout + marking.stderr + finding.stdout).replace("\n", "").isprintable()


def test_an_output_inside_the_input(source):
    put(source, "a.jpg")
    assert statuses(embed(source, source / "marked")) == {"a.jpg": "marked"}
    assert statuses(embed(source, source / "marked", "--payload", "1")) == {"a.jpg": "marked"}
    assert list(files_in(source)) == ["a.jpg", "marked/a.jpg"]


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


def test_other_files_in_the_outputs_places_are_kept(source, target, tmp_path):
    put(source, "another.jpg", "copy.jpg", "half.jpg")
    put(target, "copy.jpg", "half.jpg")
    os.truncate(target / "half.jpg", 2000)
    landscape(320, 256, 1).save(target / "another.jpg")
    assert statuses(embed(source, target, status=2)) == {
        "another.jpg": "failed",
        "copy.jpg": "marked",
        "half.jpg": "marked",
    }
    assert statuses(embed(source, target, "--force"))["another.jpg"] == "marked"
    ringmark("keygen", "-o", tmp_path / "other.key")
    refuses(
        "embed",
        source / "copy.jpg",
        "-o",
        tmp_path / "other.key",
        "--key",
        KEY,
        "--force",
        saying="keys are never",
    )
    refuses(
        "embed", source / "copy.jpg", "-o", tmp_path / "copy.png", "--key", KEY, saying="keeps its format"
    )
    (source / "copy.jpg").write_bytes(bytes(999))
    reason = embed(source, target, status=2)["copy.jpg"]["reason"]
    assert "zeros" in reason and "an earlier output" in reason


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


def test_a_rerun_redoes_only_what_changed(source, target, tmp_path):
    put(source, "same.jpg", "edited.jpg", "damaged.jpg", "unstamped.jpg")
    embed(source, target)
    landscape(320, 256, 1).save(source / "edited.jpg")
    os.truncate(target / "damaged.jpg", 2000)
    with contextlib.suppress(OSError):
        os.removexattr(target / "unstamped.jpg", "user.ringmark.stamp")
    before = identities(target)
    assert statuses(embed(source, target)) == {
        "same.jpg": "skipped",
        "unstamped.jpg": "skipped",
        "edited.jpg": "marked",
        "damaged.jpg": "marked",
    }
    assert {name for name, identity in identities(target).items() if identity == before[name]} == {
        "same.jpg",
        "unstamped.jpg",
    }
    ringmark("keygen", "-o", tmp_path / "other.key")
    for words, key in [
        (("--strength", 2), KEY),
        (("--payload", "2"), KEY),
        (("--payload", "2"), tmp_path / "other.key"),
    ]:
        assert set(statuses(embed(source, target, *words, key=key)).values()) == {"marked"}


def test_no_image_is_marked_twice(source, target, tmp_path):
    put(source, "a.jpg")
    landscape(2000, 1500).save(source / "large.jpg", quality=90)
    embed(source, target)
    Image.open(target / "a.jpg").rotate(20, Image.BICUBIC).save(target / "turned.png")
    assert all(
        PAYLOAD in row["reason"] for row in embed(target, tmp_path / "again", "--payload", "2").values()
    )
    Image.open(target / "large.jpg").rotate(2, Image.BICUBIC).save(target / "large.jpg", quality=90)
    assert PAYLOAD in embed(target, tmp_path / "again", "--precheck", "full")["large.jpg"]["reason"]
    assert not (tmp_path / "again").exists()


@pytest.mark.parametrize("interruption", [signal.SIGKILL, signal.SIGINT])
def test_an_interrupted_run_is_finished_by_the_next(source, target, tmp_path, interruption):
    put(source, *(f"{number}.jpg" for number in range(40)))
    embed(source, tmp_path / "whole")
    whole = files_in(tmp_path / "whole")
    with subprocess.Popen(
        [RINGMARK, "embed", source, "-o", target, "--key", KEY, "--payload", PAYLOAD],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        process.send_signal(interruption)
    partial = files_in(target)
    assert partial and partial.items() <= whole.items()
    assert {name for name, status in statuses(embed(source, target)).items() if status == "skipped"} == set(
        partial
    )
    assert files_in(target) == whole


def test_a_full_disk_leaves_only_whole_files(source, target, tmp_path):
    put(source, "a.jpg", "b.jpg")
    os.truncate(source / "b.jpg", 8 << 20)
    embed(source, tmp_path / "warm")
    report = embed(
        source,
        target,
        status=2,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4 << 20, 4 << 20)),
    )
    assert "cannot write" in report["b.jpg"]["reason"] and list(files_in(target)) == ["a.jpg"]
    assert statuses(embed(source, target)) == {"a.jpg": "skipped", "b.jpg": "marked"}


@pytest.mark.parametrize(
    "content",
    [
        'a.jpg,1\n"é/b, c.jpg",2'.encode(),
        'a.jpg,1\n"e\u0301/b, c.jpg",2'.encode(),
        '\ufeffpath,payload\r\na.jpg,0x1\r\n"é/b, c.jpg","02"\r\n\r\n'.encode(),
        "Path;Payload;Note\r\n.\\a.jpg;1;x,y\r\né\\b, c.jpg;2;\r\n;;\r\n".encode("cp1252"),
        "payload\tfile\r\n1\ta.jpg\r\n2\té\\b, c.jpg\r\n".encode("utf-16"),
        "sep=;\nBuyers in May\n# checked\nfile;id\nin/a.jpg; 1\nin/é/b, c.jpg; 2\n".encode(),
    ],
)
def test_manifests_as_spreadsheets_save_them(source, target, content):
    put(source, "a.jpg", "é/b, c.jpg")
    (source.parent / "list.csv").write_bytes(content)
    ringmark("embed", "in", "-o", target, "--key", KEY, "--manifest", "list.csv", cwd=source.parent)
    assert [int(row["payload"], 16) for row in detect(target).values()] == [1, 2]


def test_a_manifest_that_does_not_match_the_folder(source, target, tmp_path):
    put(source, "a.jpg", "unlisted.jpg")
    (tmp_path / "list.csv").write_text('path,text\na.jpg,"Zoë ""Z"""\ngone.jpg,x\n')
    report = embed(source, target, "--manifest", tmp_path / "list.csv", status=2)
    assert statuses(report) == {"a.jpg": "marked", "unlisted.jpg": "skipped", "gone.jpg": "failed"}
    assert detect(target)["a.jpg"]["text"] == 'Zoë "Z"'


@pytest.mark.parametrize(
    "content, saying",
    [
        ("a.jpg,1\nb.jpg,1.23457E+15\n", "line 2: the payload 1.23457E+15 has lost digits"),
        ("a.jpg,1\na.jpg,2\n", "lines 1 and 2"),
        ("a.jpg,alice\n", "headed 'text'"),
        ("path,payload\na.jpg,\n", "line 2: it has no payload"),
        ("path,buyer\n", "no column"),
        ("", "lists no files"),
    ],
)
def test_a_bad_manifest_stops_the_run_before_it_starts(source, target, tmp_path, content, saying):
    put(source, "a.jpg")
    (tmp_path / "list.csv").write_text(content)
    refuses("embed", source, "-o", target, "--key", KEY, "--manifest", tmp_path / "list.csv", saying=saying)
    assert not target.exists()


def test_exit_statuses_of_detect(source, target):
    put(source, "a.jpg")
    (source / "notes.txt").write_text("not an image")
    embed(source, target)
    assert "0 found, 1 without a mark, 1 skipped" in ringmark("detect", source, "--key", KEY, status=1).stderr
    assert ringmark("detect", source, target, "--key", KEY).stdout.count("found") == 1
    assert "found" in ringmark("detect", target, source / "gone.jpg", "--key", KEY, status=2).stdout
    refuses("detect", source / "notes.txt", "--key", KEY, saying="not a JPEG")


def test_a_terminal_gets_a_progress_bar(source, target):
    put(source, "a.jpg", "b.jpg")
    screen, terminal = pty.openpty()
    subprocess.run(
        [RINGMARK, "embed", source, "-o", target, "--key", KEY],
        stderr=terminal,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    shown = os.read(screen, 65536).decode()
    assert "1/2 files" in shown and "/s, 0:00:" in shown and shown.endswith("0 failed\r\n")
    assert "\r" not in ringmark("embed", source, "-o", target, "--key", KEY).stderr
