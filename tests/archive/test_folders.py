"""embed and detect on folders as people have them, and on runs that go wrong."""

import fcntl
import os
import pty
import resource
import signal
import subprocess
import time

import pytest
from command import KEY, PAYLOAD, RINGMARK, detect, embed, files_in, refuses, ringmark
from folders import put, statuses
from make_samples import landscape
from PIL import Image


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


@pytest.mark.parametrize(
    "content, saying, options, text",
    [
        (
            b"id,file,recipient\n1,a.jpg,ada\n",
            "'id' is taken for the payload",
            ("--text-column", "Recipient"),
            "ada",
        ),
        (b"id,file,code\n1,a.jpg,2\n", "--payload-column", ("--payload-column", "id"), None),
        (
            "path,text\na.jpg,Иван\n".encode("cp1251"),
            "Windows-1252, which gives 'Èâàí'; --encoding",
            ("--encoding", "cp1251"),
            "Иван",
        ),
    ],
)
def test_what_a_manifest_leaves_in_doubt_is_said(source, target, tmp_path, content, saying, options, text):
    put(source, "a.jpg")
    (tmp_path / "list.csv").write_bytes(content)
    words = ("embed", source, "-o", target, "--key", KEY, "--manifest", tmp_path / "list.csv")
    assert saying in ringmark(*words).stderr
    assert "list.csv" not in ringmark(*words, *options).stderr
    assert detect(target)["a.jpg"]["text"] == text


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
        ("path,text\na.jpg,Lee, Ada\n", "line 2: it has 3 fields, but the header has 2"),
        ("path;text;;\na.jpg;Lee; Ada;\n", "line 2: it has 3 fields"),
        ("path,text,text\na.jpg,x,y\n", "two columns"),
        ("a.jpg,1\npath,payload\nb.jpg,2\n", "before the header"),
        ('path,text,notes\na.jpg,x,"5 inch\nb.jpg,y,\n', "never closed"),
        ("path,text\na.jpg,####\n", "spreadsheet error"),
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
    assert (
        "0/2 files" in shown
        and "/2 files, " in shown
        and "/s, 0:00:" in shown
        and shown.endswith("0 failed\r\n")
    )
    assert "\r" not in ringmark("embed", source, "-o", target, "--key", KEY).stderr


def test_each_file_has_its_own_outcome(source, target):
    put(source, *(f"{number:02}.jpg" for number in range(16)))
    for name in ("03.jpg", "11.jpg"):
        data = bytearray((source / name).read_bytes())
        data[data.index(b"\xff\xdb") + 9] = 0  # a quantiser
        (source / name).write_bytes(data)
    report = embed(source, target, "--jobs", 8, status=2)
    assert [name for name, status in statuses(report).items() if status != "marked"] == ["03.jpg", "11.jpg"]
    assert "quantisers is 0" in report["03.jpg"]["reason"] and len(detect(target)) == 14


def test_folders_keep_their_modes_and_files_may_keep_their_dates(source, target, tmp_path):
    put(source, "private/a.jpg", "shared/b.jpg")
    for path, mode in [(source, 0o750), (source / "private", 0o700), (source / "private/a.jpg", 0o600)]:
        path.chmod(mode)
    os.utime(source / "private/a.jpg", ns=(0, 10**18))
    embed(source, target)
    for name in (".", "private", "shared", "private/a.jpg"):
        assert (target / name).stat().st_mode == (source / name).stat().st_mode
    embed(source, tmp_path / "dated", "--keep-dates")
    assert (tmp_path / "dated/private/a.jpg").stat().st_mtime_ns == 10**18
    assert (target / "private/a.jpg").stat().st_mtime_ns > 10**18


def test_standard_input_is_marked(source, target, tmp_path):
    put(source, "a.jpg")
    embed(source, target)
    embed("-", tmp_path / "piped.jpg", input=(source / "a.jpg").read_bytes())
    assert (tmp_path / "piped.jpg").read_bytes() == (target / "a.jpg").read_bytes()


@pytest.mark.parametrize("inner", [".", "deep"])
def test_a_second_run_into_one_folder_is_refused(source, target, inner):
    put(source, "a.jpg", "deep/b.jpg")
    reader, writer = os.pipe()
    os.write(
        writer, bytes(fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096))
    )  # the first run stalls on its report
    words = [RINGMARK, "embed", source, "-o", target, "--key", KEY, "--payload", PAYLOAD]
    with subprocess.Popen(words, stdout=writer) as first:
        while first.poll() is None and not (target / "a.jpg").exists():
            time.sleep(0.01)
        try:
            refuses("embed", source, "-o", target / inner, "--key", KEY, saying="another run is writing")
        finally:
            os.read(reader, 4096)
    assert [row["payload"] for row in detect(target).values()] == [PAYLOAD] * 2


@pytest.mark.skipif("RINGMARK_SANITIZED" in os.environ, reason="the sanitizers need more address space")
@pytest.mark.parametrize("megabytes", [300, 586])
def test_too_little_address_space_is_an_error(source, target, megabytes):
    put(source, "a.jpg")
    done = ringmark(
        *("embed", source, "-o", target, "--key", KEY),
        status=2,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20)),
    )
    assert "ulimit -v" in done.stderr and not target.exists()
