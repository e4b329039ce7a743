"""One run for many recipients. A run for each alone is the oracle."""

import json
import os
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from command import KEY, files_in, refuses, ringmark, tool
from folders import put
from ledgers import rows_of
from make_samples import landscape
from PIL import Image

pytestmark = pytest.mark.usefixtures("in_own_folder")


def run(*words, output="out", source="in", **options):
    done = ringmark(
        "embed", source, "-o", output, "--key", KEY, "--ledger", "sales.db", "--json", *words, **options
    )
    return [json.loads(line) for line in done.stdout.splitlines()], done.stderr


def naming(*names):
    return [f"--recipient={name}" for name in names]


def put_every_format(folder):
    picture = landscape(322, 258)
    (folder / "more").mkdir()
    picture.save(folder / "more/a.jpg", progressive=True)
    picture.convert("CMYK").save(folder / "inks.jpg", quality=95)
    picture.convert("P").save(folder / "palette.png")
    picture.save(folder / "lossy.webp", quality=95)
    picture.save(folder / "lossless.webp", lossless=True)
    Image.fromarray(np.asarray(picture.convert("L")).astype(np.uint16) * 9).save(folder / "narrow.tif")
    picture.save("rgb.png")
    tool("heif-enc", "-p", "preset=ultrafast", "-q", 70, "rgb.png", "-o", folder / "a.heic")
    tool("avifenc", "--speed", 10, "rgb.png", folder / "a.avif")


@pytest.mark.parametrize("words", [(), ("--format", "jpeg", "--spare-white")])
def test_each_gets_the_bytes_of_a_run_alone(source, words):
    put_every_format(source)
    rows, _ = run(*naming("Cy", "Ada", "Bob"), *words)
    assert [row["recipient"] for row in rows] == ["Ada", "Bob", "Cy"] * 8 and len(
        {row["payload"] for row in rows}
    ) == 24
    alone, _ = run("--recipient", "Cy", *words, output="alone")
    assert files_in(Path("out/Cy")) == files_in(Path("alone"))
    assert [(row["psnr"], row["reason"]) for row in rows[2::3]] == [
        (row["psnr"], row["reason"]) for row in alone
    ]
    records = rows_of("sales.db")
    assert all(
        Path(row["output"]).relative_to(Path("out").resolve()).parts[0] == row["recipient"]
        for row in records[:24]
    )
    assert len({(row["path"], row["thumbnail"]) for row in records}) == 8


def test_a_rerun_does_only_the_rest_and_a_bad_source_is_told_once(source):
    put(source, "a.jpg", "b.jpg")
    (source / "notes.txt").write_text("no picture")
    (source / "cut.jpg").write_bytes((source / "a.jpg").read_bytes()[:300])
    run(*naming("Ada", "Bob"), status=2)
    before = files_in(Path("out"))
    os.remove("out/Bob/a.jpg")
    Path("out/Ada/b.jpg").write_bytes(b"her own file")
    rows, _ = run(*naming("Ada", "Bob", "Cy"), status=2)
    assert [(Path(row["path"]).name, row["recipient"], row["status"]) for row in rows] == [
        ("a.jpg", "Ada", "skipped"),
        ("a.jpg", "Bob", "marked"),
        ("a.jpg", "Cy", "marked"),
        ("b.jpg", "Ada", "failed"),
        ("b.jpg", "Bob", "skipped"),
        ("b.jpg", "Cy", "marked"),
        ("cut.jpg", None, "failed"),
        ("notes.txt", None, "skipped"),
    ]
    assert Path("out/Bob/a.jpg").read_bytes() == before["Bob/a.jpg"]


def test_no_name_leaves_the_output_or_meets_another(source):
    put(source, "a.jpg")
    plain = ["Ada", "Smith, J", "Zoë", "A_B"]
    odd = [
        "ada",
        "Zoe\u0308",
        "A/B",
        "A\\B",
        "../up",
        "/root",
        ".",
        "..",
        "-rf",
        "CON",
        "nul.txt",
        "end.",
        "a\nb",
    ]
    odd += ["right\u202eleft", "é" * 200, "é" * 200 + "x", os.fsdecode(b"caf\xe9")]
    rows, _ = run(*naming(*plain, *odd), source="in/a.jpg")
    folders = os.listdir("out")
    assert (
        len({unicodedata.normalize("NFC", name).casefold() for name in folders})
        == len(rows)
        == len(plain + odd)
    )
    assert sorted(files_in(Path("out"))) == sorted(f"{name}/a.jpg" for name in folders)
    assert {"Ada", "Smith, J", "A_B"} < set(folders) and sorted(os.listdir()) == ["in", "out", "sales.db"]
    for name in folders:
        assert (
            name.isprintable()
            and len(name.encode()) < 128
            and name[0] not in ".-"
            and not set(name) & set('\\:*?"<>|')
        )
    # In later runs, a folder stays with its recipient, and a name that is merely alike gets another.
    made = next(Path(row["output"]).parent.name for row in rows if row["recipient"] == "A/B")
    rows, _ = run(*naming("ada", "A/B", "ADA", made), source="in/a.jpg")
    assert {row["recipient"]: row["status"] for row in rows} == {
        "ada": "skipped",
        "A/B": "skipped",
        "ADA": "marked",
        made: "marked",
    }
    assert len(os.listdir("out")) == len(folders) + 2 and "ADA" not in os.listdir("out")


@pytest.mark.parametrize(
    "content, note",
    [
        ('Zoë\n\n"Smith, ""J"""\n'.encode(), None),
        ('Recipient\r\n Zoë \r\n"Smith, ""J"""'.encode("utf-16"), "taken for a title"),
        ('Zoë;;\nSmith, "J"\nZoë\n'.encode("cp1252"), "Windows-1252"),
    ],
)
def test_a_file_of_names(source, content, note):
    put(source, "a.jpg")
    Path("names.txt").write_bytes(content)
    rows, said = run("--recipients", "names.txt")
    assert [row["recipient"] for row in rows] == ['Smith, "J"', "Zoë"]
    assert note in said if note else said.count("\n") == 1


def test_a_manifests_column(source):
    put(source, "a.jpg", "b.jpg", "unsold.jpg")
    Path("sales.csv").write_text(
        "path,text,recipient\na.jpg,order-1,Bob\nb.jpg,order-2,Ada\na.jpg,order-3,Ada\n"
    )
    run("--manifest", "sales.csv")
    assert {
        (row["output"].split("/out/")[1], row["text"], row["recipient"]) for row in rows_of("sales.db")
    } == {
        ("Bob/a.jpg", "order-1", "Bob"),
        ("Ada/b.jpg", "order-2", "Ada"),
        ("Ada/a.jpg", "order-3", "Ada"),
    }
    Path("ids.csv").write_text("file;Client\na.jpg;Cy\na.jpg;Dee\n")
    rows, _ = run("--manifest", "ids.csv", "--recipient-column", "client", output="ids")
    assert (
        sorted(files_in(Path("ids"))) == ["Cy/a.jpg", "Dee/a.jpg"]
        and rows[0]["payload"] != rows[1]["payload"]
    )
    Path("one.csv").write_text("path,text,recipient\na.jpg,order-1,Bob\n")
    said = ringmark("embed", "in", "-o", "plain", "--key", KEY, "--manifest", "one.csv").stderr
    assert "no ledger to record it in" in said and os.listdir("plain") == ["a.jpg"]


def test_what_would_hide_a_buyer_is_refused_or_noted(source):
    put(source, "a.jpg")
    Path("sales.csv").write_text("path,recipient\na.jpg,Ada\n")
    Path("gap.csv").write_text("path,text,recipient\na.jpg,x,\n")
    Path("empty.txt").write_text("\n \n")
    start = ("embed", "in", "-o", "out", "--key", KEY)
    refuses(*start, *naming("Ada", "Bob"), saying="only for a ledger")
    for words, saying in [
        (naming("Ada", ""), "is empty"),
        (("--recipients", "empty.txt"), "names no recipient"),
        (("--recipients", "empty.txt", "--recipient", "Ada"), "one way only"),
        (("--manifest", "sales.csv", "--recipient", "Bob"), "has a column of recipients"),
        (("--manifest", "gap.csv"), "line 2: it has no recipient"),
        (("--recipient-column", "client"), "no manifest"),
    ]:
        refuses(*start, "--ledger", "sales.db", *words, saying=saying)
    refuses(
        "embed",
        "in/a.jpg",
        "-o",
        "b.jpg",
        "--key",
        KEY,
        "--ledger",
        "sales.db",
        *naming("A", "B"),
        saying="must be a folder",
    )
    assert not Path("out").exists() and not Path("sales.db").exists()
    _, said = run(*naming("Ada", "Bob", "Ada"), "--text", "studio")
    assert "2 recipients get the same payload" in said and "more than once" in said
