"""Finds, records and recipients from Python. The command, and Python's own SQLite, are the oracles."""

import dataclasses
import datetime
import hashlib
from pathlib import Path

import command
import pytest
import ringmark
from ledgers import rows_of
from make_samples import landscape
from PIL import Image

KEY = ringmark.Key.load(command.KEY)
pytestmark = pytest.mark.usefixtures("in_own_folder")


@pytest.fixture
def sold(source):
    for seed in range(2):
        landscape(480, 360, seed).save(source / f"{seed}.tif")
    return ringmark.embed_folder(source, "out", KEY, ledger="sales.db", recipients=["Bob", "Ada"])


def test_each_recipient_gets_a_folder(sold):
    assert [(copy.recipient, copy.output) for copy in sold] == [
        (name, f"out/{name}/{seed}.tif") for seed in range(2) for name in ("Ada", "Bob")
    ]
    assert {(copy.recipient, copy.payload, KEY.id) for copy in sold} == {
        (row["recipient"], row["payload"], row["key_id"]) for row in rows_of("sales.db")
    }


def test_every_find_is_the_commands(sold):
    page = Image.new("RGB", (1000, 360), "white")
    page.paste(Image.open("out/Ada/0.tif"))
    page.paste(Image.open("out/Bob/1.tif"), (520, 0))
    page.save("page.png")
    content = Path("page.png").read_bytes()
    ours = ringmark.detect(content, KEY, ledger="sales.db")
    theirs = command.detect("page.png", "--ledger", "sales.db")["."]["finds"]
    assert [(find.payload, find.region._asdict(), find.picture, find.matches) for find in ours.finds] == [
        (find["payload"], find["region"], find["picture"], find["matches"]) for find in theirs
    ]
    assert sorted(record.recipient for find in ours.finds for record in find.records) == ["Ada", "Bob"]
    assert ours.sha256 == hashlib.sha256(content).hexdigest() and "2 marks" in ours.note
    assert [len(ringmark.detect(page, KEY, all=wanted).finds) for wanted in (False, True)] == [1, 2]


def test_where_two_recipients_fit_neither_is_the_record():
    for name in "Ada", "Bob":
        copy = ringmark.embed(
            landscape(480, 360), KEY, text="studio", ledger="sales.db", recipient=name, fingerprint=False
        )
    leak = ringmark.detect(copy, KEY, ledger="sales.db")
    assert [record.recipient for record in leak.finds[0].records] == ["Ada", "Bob"]
    assert leak.record is None and "cannot tell them apart" in leak.note


def test_listing(sold):
    rows, records = rows_of("sales.db"), ringmark.ledger_list("sales.db")
    assert [dataclasses.asdict(record) for record in records] == [
        {name: row[name] for name in row.keys() - {"number"}} | {"forgotten": False} for row in rows
    ]
    first = datetime.datetime.fromisoformat(min(row["time"] for row in rows))
    elsewhere = first.astimezone(datetime.timezone(datetime.timedelta(hours=9)))
    for filters, kept in [
        ({"recipient": "Bob"}, lambda record: record.recipient == "Bob"),
        ({"path": Path("in/1.tif")}, lambda record: record.path.endswith("1.tif")),
        ({"payload": sold[2].payload}, lambda record: record.payload == sold[2].payload),
        ({"since": elsewhere, "key": KEY}, lambda record: True),
        ({"since": elsewhere + datetime.timedelta(days=1)}, lambda record: False),
        ({"until": elsewhere - datetime.timedelta(seconds=1)}, lambda record: False),
        ({"key": ringmark.Key.generate()}, lambda record: False),
    ]:
        assert ringmark.ledger_list("sales.db", **filters) == list(filter(kept, records)), filters


def test_forgetting(sold):
    theirs = ringmark.ledger_list("sales.db", recipient="Bob")
    assert ringmark.ledger_forget("sales.db", "Bob", dry_run=True) == theirs and len(rows_of("sales.db")) == 4
    assert ringmark.ledger_forget("sales.db", "Bob") == theirs
    assert [row["recipient"] for row in rows_of("sales.db")] == ["Ada"] * 2
    assert b"Bob" not in Path("sales.db").read_bytes()
    with pytest.raises(ringmark.ArgumentError, match="no record"):
        ringmark.ledger_forget("sales.db", "Bob")
