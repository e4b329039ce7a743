"""What version 1.1 stored: its ledger, whose upgrade is one transaction, and its outputs.

Never make the files in schema1/ again.
"""

import os
import shutil
import sqlite3
import subprocess
import time
from contextlib import closing

import pytest
from command import KEY, RINGMARK, detect, embed, named_in, ringmark, trace, trace_words
from edits import bend
from folders import put, statuses
from ledgers import FIRST_LEDGER, rows_of
from PIL import Image

PHOTOS, COPY = FIRST_LEDGER.parent / "photos", FIRST_LEDGER.parent / "Bob/valley.jpg"
STAMP = bytes.fromhex("02fb0f357135cca3a9d311844b1c5cea7182821779ef39488fd3aef95fdc5f376f")  # of that copy


@pytest.fixture
def ledger(tmp_path):
    return shutil.copy(FIRST_LEDGER, tmp_path / "sales.db")


def ask(ledger, sql):
    with closing(sqlite3.connect(ledger)) as database:
        return database.execute(sql).fetchall()


def version_of(ledger):
    return ask(ledger, "PRAGMA user_version")[0][0]


def test_searching_and_listing_leave_it_as_it_is(ledger):
    assert detect(COPY, "--ledger", ledger)["."]["record"]["recipient"] == "Bob"
    assert ringmark("ledger", "list", ledger, "--json").stdout.count('"fingerprint": null') == 4
    ringmark("ledger", "forget", ledger, "--recipient", "Ada", "--dry-run")
    assert ledger.read_bytes() == FIRST_LEDGER.read_bytes()


def test_a_trace_upgrades_it_and_reads_the_tile_of_a_bent_copy(ledger, tmp_path, source, target):
    bend(Image.open(COPY), 0.015, 1).save(leak := tmp_path / "leak.png")
    assert not detect(leak, "--search", "deep", status=1)["."]["found"]
    assert "upgraded to schema 2" in ringmark(*trace_words(leak, ledger), "--original", PHOTOS).stderr
    assert named_in(trace(leak, ledger, "--original", PHOTOS)) == {"Bob": "payload"}
    added = {"fingerprint": None, "fingerprint_version": None}
    assert rows_of(ledger) == [row | added for row in rows_of(FIRST_LEDGER)]
    assert ask(ledger, "SELECT * FROM ledger") == ask(FIRST_LEDGER, "SELECT * FROM ledger")
    put(source, "a.jpg")
    embed(source, target, "--ledger", fresh := tmp_path / "fresh.db")
    assert ask(ledger, "SELECT sql FROM sqlite_master") == ask(fresh, "SELECT sql FROM sqlite_master")
    assert version_of(ledger) == version_of(fresh) == 2


def test_one_that_cannot_be_written_is_traced_all_the_same(ledger):
    ledger.chmod(0o444)
    launcher = ("setpriv", "--bounding-set", "-dac_override", RINGMARK) if os.geteuid() == 0 else (RINGMARK,)
    assert named_in(trace(COPY, ledger, "--original", PHOTOS, launcher=launcher)) == {"Bob": "payload"}
    assert ledger.read_bytes() == FIRST_LEDGER.read_bytes()


def test_forgetting_upgrades_it_and_erases_the_sketches_of_pictures_with_no_record(ledger):
    assert "upgraded" in ringmark("ledger", "forget", ledger, "--recipient", "Ada", "--yes").stderr
    assert version_of(ledger) == 2 and len(sketches := ask(ledger, "SELECT sketch FROM pictures")) == 2
    ringmark("ledger", "forget", ledger, "--recipient", "Bob", "--yes")
    assert not any(sketch in ledger.read_bytes() for (sketch,) in sketches)


def test_a_kill_during_the_upgrade_leaves_schema_1_whole(ledger):
    with closing(sqlite3.connect(ledger)) as database, database:
        for _ in range(13):  # so many pictures that SQLite must write to the file before it commits
            database.execute(
                "INSERT INTO records SELECT NULL, key_id, hex(randomblob(8)), text, path, output, 'Cy', time, "
                "hex(randomblob(32)), output_sha256, width, height, iif(number % 4 = 3, thumbnail, x'00') FROM records"
            )
    before, size = rows_of(ledger), ledger.stat().st_size
    words = [RINGMARK, *trace_words(COPY, ledger), "--original", PHOTOS / "valley.jpg"]
    trace(COPY, upgraded := shutil.copy(ledger, ledger.with_name("trial.db")), *words[-2:])
    halfway = (size + upgraded.stat().st_size) / 2
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as run:
        while ledger.stat().st_size < halfway and run.poll() is None:
            time.sleep(0.001)
        run.kill()
    assert ledger.with_name("sales.db-journal").exists()
    assert detect(COPY, "--ledger", ledger)["."]["record"]["recipient"] == "Bob"
    assert (version_of(ledger), rows_of(ledger), ask(ledger, "PRAGMA integrity_check")) == (
        1,
        before,
        [("ok",)],
    )
    assert named_in(trace(COPY, ledger, "--original", PHOTOS / "valley.jpg")) == {"Bob": "payload"}
    assert ask(ledger, "SELECT count(*) FROM pictures") == [(len(before) - 2,)]


def test_a_run_that_version_1_1_began_keeps_its_outputs(ledger, target):
    shutil.copytree(COPY.parent, target)
    os.setxattr(target / COPY.name, "user.ringmark.stamp", STAMP)
    report = embed(PHOTOS, target, "--ledger", ledger, "--recipient", "Bob")
    assert statuses(report) == {"valley.jpg": "skipped", "peak.jpg": "marked"}
    assert (
        "has no fingerprint" in report["valley.jpg"]["reason"]
        and (target / COPY.name).read_bytes() == COPY.read_bytes()
    )
    again = ringmark("embed", PHOTOS, "-o", target, "--key", KEY, "--ledger", ledger, "--recipient", "Bob")
    assert "1 of the finished files have no fingerprint" in again.stderr
    versions = {os.path.basename(row["output"]): row["fingerprint_version"] for row in rows_of(ledger)[4:]}
    assert versions == {"valley.jpg": None, "peak.jpg": 1}


@pytest.mark.parametrize("keeps_stamp", [True, False])
def test_an_output_is_made_again_when_its_fingerprint_is_to_change(keeps_stamp, source, target, ledger):
    put(source, "a.jpg")
    sales = [("Ada", "--no-fingerprint"), ("Ada",), ("Bob",), ("Bob", "--no-fingerprint")]
    for buyer, *words in sales:
        for status in ("marked", "skipped"):
            assert statuses(embed(source, target, "--ledger", ledger, "--recipient", buyer, *words)) == {
                "a.jpg": status
            }
            if not keeps_stamp and os.listxattr(target / "a.jpg"):
                os.removexattr(target / "a.jpg", "user.ringmark.stamp")
        assert named_in(trace(target / "a.jpg", ledger)) == {buyer: "payload" if words else "fingerprint"}
