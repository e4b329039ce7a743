"""The ledger and the report. Python's own SQLite and HTML parser read them."""

import base64
import hashlib
import io
import re
import signal
import sqlite3
import subprocess
from datetime import UTC, datetime

import pytest
from command import KEY, RINGMARK, detect, embed, files_in, refuses, ringmark
from edits import EDITS, WARPS, add_tile, estimate_mark
from folders import put, statuses
from ledgers import Page, rows_of
from make_samples import landscape
from PIL import Image, ImageOps

HOSTILE = '<script>alert(1)</script>\'); DROP TABLE records;-- & "Zoë"'


def ids(report):
    return {name: row["payload"] for name, row in report.items()}


def test_each_file_gets_an_id_and_a_record(source, target, ledger):
    put(source, "a.jpg", "twin.jpg")
    report = embed(source, target, "--ledger", ledger, "--recipient", HOSTILE)
    assert len(set(ids(report).values())) == 2
    for name, row in detect(target, "--ledger", ledger).items():
        record = row["record"]
        assert (row["payload"], row["matches"], record["recipient"]) == (
            report[name]["payload"],
            True,
            HOSTILE,
        )
        assert (record["path"], record["output"]) == (str(source / name), str(target / name))
        assert record["source_sha256"] == hashlib.sha256((source / name).read_bytes()).hexdigest()
        assert record["output_sha256"] == hashlib.sha256((target / name).read_bytes()).hexdigest()
        assert abs((datetime.now(UTC) - datetime.fromisoformat(record["time"])).total_seconds()) < 3600
    secret = KEY.read_text().split()[1]
    assert secret.encode() not in ledger.read_bytes() and bytes.fromhex(secret) not in ledger.read_bytes()
    assert sqlite3.connect(ledger).execute("PRAGMA user_version").fetchone() == (2,)


def test_a_rerun_keeps_the_ids_and_a_new_recipient_gets_others(source, target, ledger, tmp_path):
    put(source, "a.jpg", "b.jpg")
    first = embed(source, target, "--ledger", ledger, "--recipient", "Ada")
    (target / "b.jpg").unlink()
    again = embed(source, target, "--ledger", ledger, "--recipient", "Ada")
    assert ids(again) == ids(first) and statuses(again) == {"a.jpg": "skipped", "b.jpg": "marked"}
    assert len(rows_of(ledger)) == 2
    second = embed(source, tmp_path / "bob", "--ledger", ledger, "--recipient", "Bob")
    elsewhere = embed(source, tmp_path / "other", "--ledger", tmp_path / "other.db", "--recipient", "Ada")
    assert len({*ids(first).values(), *ids(second).values(), *ids(elsewhere).values()}) == 6
    assert {row["record"]["recipient"] for row in detect(tmp_path / "bob", "--ledger", ledger).values()} == {
        "Bob"
    }
    assert [
        (row["record"], row["matches"]) for row in detect(tmp_path / "other", "--ledger", ledger).values()
    ] == [(None, None)] * 2


def test_files_that_share_a_payload_are_told_apart_by_their_pictures(source, target, ledger, tmp_path):
    for seed in range(3):
        landscape(480, 360, seed).save(source / f"{seed}.tif")
    embed(source, target, "--text", "ada")
    assert set(statuses(embed(source, target, "--text", "ada", "--ledger", ledger)).values()) == {"skipped"}
    for path in list(target.iterdir()):
        Image.open(path).crop((40, 30, 440, 350)).save(path)
    for name, row in detect(target, "--ledger", ledger).items():
        assert (row["record"]["path"], row["record"]["text"], row["matches"]) == (
            str(source / name),
            "ada",
            True,
        )


def test_edited_copies_match_and_a_copied_mark_does_not(source, target, ledger, tmp_path):
    landscape(768, 512).save(source / "a.tif")
    embed(source, target, "--ledger", ledger)
    marked = Image.open(target / "a.tif").convert("RGB")
    for search in ("normal", "deep"):
        edits = [edit for edit in EDITS + WARPS if edit.search == search]
        (tmp_path / search).mkdir()
        for number, edit in enumerate(edits):
            edit.apply(marked, 0).save(tmp_path / search / f"{number}.tif")
        found = detect(tmp_path / search, "--ledger", ledger, "--search", search)
        assert [edit.name for number, edit in enumerate(edits) if not found[f"{number}.tif"]["matches"]] == []
    unedited = detect(target)["a.tif"]
    tile = estimate_mark(marked, unedited["period"])
    add_tile(landscape(768, 512, 5), tile, 40).save(tmp_path / "forged.tif")
    add_tile(Image.new("RGB", (512, 512), "grey"), tile, 50).save(tmp_path / "blank.tif")
    for name, verdict in [("forged.tif", False), ("blank.tif", None)]:
        row = detect(tmp_path / name, "--ledger", ledger)["."]
        assert (row["payload"], row["matches"]) == (unedited["payload"], verdict)
    assert (
        "NOT the recorded"
        in ringmark("detect", tmp_path / "forged.tif", "--key", KEY, "--ledger", ledger).stdout
    )


@pytest.mark.parametrize("words", [(), ("--format", "png")])
def test_a_turned_photo_matches_as_a_viewer_shows_it(source, target, ledger, words):
    exif = Image.Exif()
    exif[0x112] = 6
    landscape(640, 400).save(source / "a.jpg", quality=90, exif=exif)
    output = embed(source, target, "--ledger", ledger, *words)["a.jpg"]["output"]
    ImageOps.exif_transpose(Image.open(output)).save(target / "shown.tif")
    assert detect(target / "shown.tif", "--ledger", ledger)["."]["matches"]
    thumbnail = ImageOps.exif_transpose(Image.open(io.BytesIO(rows_of(ledger)[0]["thumbnail"])))
    assert thumbnail.width / thumbnail.height == pytest.approx(400 / 640, 0.02)


def test_no_image_appears_before_its_record(source, target, ledger):
    put(source, *(f"{number}.jpg" for number in range(30)))
    with subprocess.Popen(
        [RINGMARK, "embed", source, "-o", target, "--key", KEY, "--ledger", ledger], stdout=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGKILL)
    assert all(row["matches"] for row in detect(target, "--ledger", ledger).values())
    before = files_in(target)
    with sqlite3.connect(ledger) as database:
        database.execute(
            "CREATE TRIGGER full BEFORE INSERT ON records BEGIN SELECT RAISE(FAIL, 'no room'); END"
        )
    report = embed(source, target, "--ledger", ledger, "--recipient", "Bob", status=2)
    assert all("no room" in row["reason"] for row in report.values()) and files_in(target) == before


def test_a_record_takes_under_8_kb(source, target, ledger):
    for number in range(12):
        Image.effect_noise((160, 128), 80).resize((480, 384)).save(source / f"{number}.jpg", quality=90)
    embed(source / "0.jpg", target / "first.jpg", "--ledger", ledger, "--strength", 3)
    before = ledger.stat().st_size
    embed(source, target, "--ledger", ledger, "--strength", 3)
    assert 12 * 3000 < ledger.stat().st_size - before < 12 * 8000


def test_what_is_no_ledger_is_left_alone(source, target, ledger):
    put(source, "a.jpg")
    words = ("embed", source, "-o", target, "--key", KEY)
    refuses(*words, "--recipient", "Ada", saying="only for a ledger")
    refuses(*words, "--ledger", ledger, "--scheme", "ring", saying="no payload")
    refuses("detect", source, "--key", KEY, "--ledger", ledger, saying="No such file")
    for script, saying in [
        ("CREATE TABLE notes (text)", "not a ledger"),
        ("PRAGMA application_id = 1380797260; PRAGMA user_version = 3", "version 3"),
    ]:
        sqlite3.connect(ledger).executescript(script)
        before = ledger.read_bytes()
        refuses(*words, "--ledger", ledger, saying=saying)
        assert ledger.read_bytes() == before
    refuses(*words, "--ledger", source / "a.jpg", saying="not a ledger")
    assert not target.exists()


def test_slips_get_a_warning_and_the_ledger_is_private(source, target, tmp_path):
    put(source, "a.jpg")
    words = ("embed", source, "-o", target, "--key", KEY, "--ledger", target / "sales.db")
    said = ringmark(*words, "--recipient", " ", "--precheck", "quick", umask=0).stderr
    assert all(words in said for words in ("recipient is empty", "inside the output", "quick precheck"))
    assert (target / "sales.db").stat().st_mode & 0o777 == 0o600
    ringmark("keygen", "-o", tmp_path / "other.key")
    looking = ("detect", target / "a.jpg", "--ledger", target / "sales.db", "--key")
    assert "no record in the ledger" in ringmark(*looking, tmp_path / "other.key", status=1).stderr
    assert ringmark(*looking, KEY).stderr == ""


def test_a_run_says_at_once_that_it_waits_for_an_open_query(source, target, ledger):
    put(source, "a.jpg", "b.jpg")
    embed(source, target / "ada", "--ledger", ledger, "--recipient", "Ada")
    reader = sqlite3.connect(ledger)
    query = reader.execute("SELECT * FROM records")
    words = [
        RINGMARK,
        "embed",
        source,
        "-o",
        target / "bob",
        "--key",
        KEY,
        "--ledger",
        ledger,
        "--recipient",
        "Bob",
    ]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        said = process.stderr.readline()
        query.close()
        assert process.wait() == 0
    assert "waiting" in said and str(ledger) in said and len(rows_of(ledger)) == 4


def test_the_report_is_one_page_on_which_names_stay_text(source, target, ledger, tmp_path):
    name = "<img src=x onerror=alert(1)>.tif"
    landscape(480, 360).save(source / name)
    embed(source, target, "--ledger", ledger, "--recipient", HOSTILE, "--text", "<b>")
    page = Image.new("RGB", (960, 480), "white")
    page.paste(Image.open(target / name), (480, 0))
    page.save(target / name)
    detect(target, "--ledger", ledger, "--report", tmp_path / "finds.html")
    text = (tmp_path / "finds.html").read_text()
    parsed = Page(text)
    assert all(
        words in parsed.text for words in (HOSTILE, name, "<b>", "it is the recorded picture", "1 found")
    )
    assert not {"script", "b", "link", "a"} & {tag for tag, _ in parsed.tags} and not re.search(
        "https?:", text
    )
    sources = [
        attributes["src"].removeprefix("data:image/jpeg;base64,")
        for tag, attributes in parsed.tags
        if tag == "img"
    ]
    preview, thumbnail = (Image.open(io.BytesIO(base64.b64decode(data, validate=True))) for data in sources)
    outline = next(attributes for tag, attributes in parsed.tags if tag == "rect")
    assert int(outline["x"]) / preview.width == pytest.approx(0.5, abs=0.05) and thumbnail.size == (160, 120)
    refuses("detect", target, "--key", KEY, "--report", source / name, saying="--force")
    refuses(
        "detect",
        target,
        "--key",
        KEY,
        "--ledger",
        ledger,
        "--report",
        ledger,
        "--force",
        saying="never overwritten",
    )
