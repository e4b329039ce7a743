"""ringmark ledger. Python's own SQLite and CSV reader are the oracles."""

import csv
import io
import json
import os
import pty
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from command import KEY, RINGMARK, detect, embed, refuses, ringmark
from folders import put
from ledgers import rows_of

NAMES = ["Ada Lovelace", '=HYPERLINK("x";"y")', " +1,2", "@Bob", "-2", "李明", "Eve\x1b[2J"]


@pytest.fixture(scope="module")
def sold(tmp_path_factory):
    """Two pictures for each name, marked on the first days of January, February and so on."""
    folder = tmp_path_factory.mktemp("sold")
    (folder / "in").mkdir()
    put(folder / "in", "a.jpg", "b.jpg")
    naming = [f"--recipient={name}" for name in NAMES]
    embed(folder / "in", folder / "out", "--ledger", folder / "sales.db", *naming)
    with closing(sqlite3.connect(folder / "sales.db")) as database, database:
        for month, name in enumerate(NAMES, 1):
            database.execute(
                "UPDATE records SET time = ? WHERE recipient = ?", (f"2026-{month:02}-01T12:00:00Z", name)
            )
    return folder


@pytest.fixture
def ledger(sold, tmp_path):
    return shutil.copy(sold / "sales.db", tmp_path / "ledger.db")


def listed(ledger, *words):
    return [
        json.loads(line) for line in ringmark("ledger", "list", ledger, "--json", *words).stdout.splitlines()
    ]


def test_json_has_every_column(ledger):
    expected = [row | {"forgotten": False} for row in rows_of(ledger)]
    assert listed(ledger) == [{name: row[name] for name in row if name != "thumbnail"} for row in expected]


def test_each_filter(ledger, tmp_path):
    rows = rows_of(ledger)
    ringmark("keygen", "-o", tmp_path / "other.key")
    for words, passes in [
        (("--recipient", "@Bob"), lambda row: row["recipient"] == "@Bob"),
        (("--recipient", "Ada"), lambda row: False),
        (("--date", "2026-03"), lambda row: row["recipient"] == NAMES[2]),
        (("--since", "2026-02-01", "--until", "2026-04-01"), lambda row: row["recipient"] in NAMES[1:4]),
        (("--until", "2026-01-01T11:59"), lambda row: False),
        (("--path", "in/b.j"), lambda row: row["path"].endswith("b.jpg")),
        (("--path", "%"), lambda row: False),
        (("--path", "李明/", "--since", "2026"), lambda row: row["recipient"] == "李明"),
        (("--payload", "0x" + rows[3]["payload"].upper()), lambda row: row is rows[3]),
        (("--key", KEY), lambda row: True),
        (("--key", tmp_path / "other.key"), lambda row: False),
    ]:
        assert [row["number"] for row in listed(ledger, *words)] == [
            row["number"] for row in rows if passes(row)
        ], words


@pytest.mark.parametrize(
    "words, saying",
    [
        (("list", "--since", "01/02/2026"), "2026-01-31"),
        (("list", "--date", "2026-13"), "2026-01-31"),
        (("list", "--until", "2026-0"), "2026-01-31"),
        (("list", "--json", "--csv"), "only one of"),
        (("forget",), "--recipient"),
        (("forget", "--recipient", "Ada"), "no record"),
        (("forget", "--recipient", "@Bob", "--date", "2026"), "takes only"),
        (("erase",), "list or forget"),
    ],
)
def test_a_refusal_changes_nothing(ledger, words, saying):
    before = ledger.read_bytes()
    refuses("ledger", words[0], ledger, *words[1:], saying=saying)
    assert ledger.read_bytes() == before


def test_a_formula_stays_text_in_csv(ledger):
    text = ringmark("ledger", "list", ledger, "--csv").stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["payload"] for row in rows] == [row["payload"] for row in rows_of(ledger)]
    assert {row["recipient"] for row in rows} == {
        NAMES[0],
        *("'" + name for name in NAMES[1:5]),
        "李明",
        r"Eve\x1b[2J",
    }


def test_the_tables_columns_line_up(ledger):
    title, *lines = ringmark("ledger", "list", ledger).stdout.splitlines()
    for line, row in zip(lines, rows_of(ledger), strict=True):
        wide_letters = 2 if row["recipient"] == "李明" else 0
        assert line.index(row["payload"]) + wide_letters == title.index("Payload") and "\x1b" not in line


def test_forget_says_what_is_lost_and_leaves_no_trace(ledger, sold):
    before = rows_of(ledger)
    theirs = [row for row in before if row["recipient"] == NAMES[0]]
    words = ("ledger", "forget", ledger, "--recipient", NAMES[0])
    shown = ringmark(*words, "--dry-run").stdout
    assert "no longer be traced" in shown and all(row["output"] in shown for row in theirs)
    assert rows_of(ledger) == before
    with closing(sqlite3.connect(ledger)) as database:  # which leaves copies of every row in free pages
        database.executescript(
            "PRAGMA secure_delete = OFF; CREATE TABLE old AS SELECT * FROM records; DROP TABLE old"
        )
    assert ringmark(*words, stdin=subprocess.DEVNULL).stdout == shown
    assert rows_of(ledger) == [row for row in before if row not in theirs]
    assert os.listdir(ledger.parent) == [ledger.name] and ledger.stat().st_mode & 0o777 == 0o600
    assert not any(trace.encode() in ledger.read_bytes() for trace in ("Lovelace", theirs[0]["payload"]))
    assert detect(theirs[0]["output"], "--ledger", ledger)["."]["finds"][0]["records"] == []


@pytest.mark.parametrize("answer, left", [("n", 14), ("", 14), ("y", 12)])
def test_forget_asks_a_terminal(ledger, answer, left):
    ours, theirs = pty.openpty()
    os.write(ours, f"{answer}\n".encode())
    done = subprocess.run(
        [RINGMARK, "ledger", "forget", ledger, "--recipient", "@Bob"], stdin=theirs, capture_output=True
    )
    os.close(ours)
    os.close(theirs)
    assert (
        b"[y/N]" in done.stderr and len(rows_of(ledger)) == left and (done.returncode == 0) == (answer == "y")
    )


def test_forgetting_one_of_two_with_a_payload_does_not_blame_the_other(source, target, tmp_path):
    put(source, "a.jpg")
    ledger = tmp_path / "shared.db"
    embed(
        source,
        target,
        "--ledger",
        ledger,
        "--text",
        "studio",
        "--no-fingerprint",
        "--recipient",
        "Adelheid",
        "--recipient",
        "Bob",
    )
    ringmark("ledger", "forget", ledger, "--recipient", "Adelheid", "--yes")
    row = detect(target / "Adelheid/a.jpg", "--ledger", ledger)["."]
    fitting = {(record["recipient"], record["forgotten"]) for record in row["finds"][0]["records"]}
    assert row["record"] is None and fitting == {(None, True), ("Bob", False)}
    assert b"Adelheid" not in ledger.read_bytes()
