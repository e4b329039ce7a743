"""Every mark of a picture is reported, with every record that fits it. Pillow makes the leaks."""

import hashlib
import re
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from command import KEY, detect, embed, ringmark
from ledgers import Page, rows_of
from make_samples import landscape
from page_layouts import LAYOUTS
from PIL import Image

pytestmark = pytest.mark.usefixtures("in_own_folder")


def sell(path, recipient, *words):
    output = f"{recipient}-{path}"
    embed(path, output, "--ledger", "sales.db", "--recipient", recipient, *words)
    return output


def look_up(path, *words):
    return detect(path, "--ledger", "sales.db", *words)["."]


def told(path, *words):
    return ringmark("detect", path, "--key", KEY, "--ledger", "sales.db", *words).stdout


def names(find):
    return [record["recipient"] for record in find["records"]]


def test_all_who_got_a_picture_with_one_payload_are_named():
    for seed in range(2):
        landscape(480, 360, seed).save(f"{seed}.jpg", quality=90)
    for path, recipient in [("0.jpg", "Ada"), ("1.jpg", "Cy"), ("0.jpg", "Bob"), ("1.jpg", "Bob")]:
        sell(path, recipient, "--text", "studio", "--no-fingerprint")
    words = ("embed", "0.jpg", "-o", "dee.jpg", "--key", KEY, "--ledger", "sales.db", "--text", "studio")
    assert "for another recipient too" in ringmark(*words, "--recipient", "Dee", "--strength", 2).stderr
    Image.open("Ada-0.jpg").crop((30, 20, 450, 340)).save("leak.png")
    # Dee's copy has other bytes, but an edit hides that.
    for path, expected in [("Ada-0.jpg", ["Ada", "Bob"]), ("leak.png", ["Ada", "Bob", "Dee"])]:
        row = look_up(path)
        assert [names(find) for find in row["finds"]] == [expected]
        assert row["record"] is None and row["matches"] and "cannot tell them apart" in row["note"]
    assert (
        "'ringmark trace' may tell"
        in ringmark("detect", "leak.png", "--key", KEY, "--ledger", "sales.db").stderr
    )
    text = told("leak.png", "--report", "leak.html")
    for shown in text, Page(Path("leak.html").read_text()).text:
        assert (
            all(words in shown for words in ("Ada", "Bob", "Dee", "cannot tell them apart"))
            and "Cy" not in shown
        )
    assert look_up("dee.jpg")["record"]["recipient"] == "Dee"


def test_where_the_picture_settles_nothing_each_recipient_of_the_payload_is_named_once():
    for seed in range(3):
        landscape(480, 360, seed).save(f"{seed}.tif")
    for path, recipient in [("0.tif", "Ada"), ("1.tif", "Ada"), ("1.tif", "Bob")]:
        sell(path, recipient, "--text", "studio")
    embed("2.tif", "unrecorded.tif", "--text", "studio")
    (find,) = look_up("unrecorded.tif")["finds"]
    assert sorted(names(find)) == ["Ada", "Bob"] and not find["matches"]


def test_a_rescaled_output_is_skipped_and_two_marks_are_put_in_order():
    landscape(1200, 800).save("a.jpg", quality=90)
    Image.open(sell("a.jpg", "Ada")).resize((960, 640), Image.LANCZOS).save("web.jpg", quality=92)
    row = embed("web.jpg", "eve.jpg", "--ledger", "sales.db", "--recipient", "Eve", status=2)["."]
    assert "already bears" in row["reason"] and len(rows_of("sales.db")) == 1
    twice = Image.open(sell("web.jpg", "Eve", "--precheck", "quick"))
    for width in 960, 720:
        twice.resize((width, width * 2 // 3), Image.LANCZOS).save("leak.jpg", quality=85)
        row = look_up("leak.jpg")
        assert [(names(find), find["picture"], find["layer"]) for find in row["finds"]] == [
            (["Eve"], 1, 2),
            (["Ada"], 1, 1),
        ]
        assert row["record"]["recipient"] == "Eve"
    assert f"also bears {row['payload']}, which was made later" in told("leak.jpg")
    unordered = detect("leak.jpg", "--all")["."]["finds"]
    assert [(find["picture"], find["layer"]) for find in unordered] == [(1, None)] * 2


@pytest.fixture(scope="module")
def sold(tmp_path_factory):
    """A ledger, and six photos by their recipients."""
    folder = tmp_path_factory.mktemp("sold")
    for seed in range(6):
        landscape(600, 400, seed).save(folder / f"{seed}.tif")
    (folder / "sales.csv").write_text(
        "path,recipient\n" + "".join(f"{seed}.tif,r{seed}\n" for seed in range(6))
    )
    rows = embed(
        folder, folder / "out", "--manifest", folder / "sales.csv", "--ledger", folder / "out/sales.db"
    )
    return folder / "out/sales.db", {
        row["recipient"]: Image.open(row["output"]) for row in rows.values() if row["output"]
    }


def share_in_common(region, box):
    x, y, width, height = region.values()
    common = max(min(x + width, box[2]) - max(x, box[0]), 0) * max(
        min(y + height, box[3]) - max(y, box[1]), 0
    )
    return common / (width * height + (box[2] - box[0]) * (box[3] - box[1]) - common)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_photo_on_a_page_is_traced(layout, sold):
    ledger, photos = sold
    page, boxes = LAYOUTS[layout](list(photos.values()), np.random.default_rng(1))
    page.save("page.jpg", quality=90)
    finds = detect("page.jpg", "--ledger", ledger)["."]["finds"]
    assert sorted(names(find) for find in finds) == [[name] for name in photos]
    for find in finds:
        assert share_in_common(find["region"], dict(zip(photos, boxes))[names(find)[0]]) > 0.5
        assert find["layer"] is None
    assert len({find["picture"] for find in finds}) == 6


def test_a_picture_pasted_into_another_is_found_too(sold):
    ledger, photos = sold
    page = photos["r0"].resize((1050, 700), Image.BICUBIC)
    page.paste(photos["r1"].resize((420, 280), Image.LANCZOS), (330, 200))
    page.save("inset.png")
    finds = detect("inset.png", "--ledger", ledger)["."]["finds"]
    assert sorted((names(find), find["layer"]) for find in finds) == [(["r0"], None), (["r1"], None)]


def test_only_the_options_that_ask_for_it_go_on_and_then_through_every_frame(sold):
    _, photos = sold
    photos["r0"].save("pages.tif", save_all=True, append_images=[photos["r0"], photos["r1"]])
    for words, frames in [((), [1]), (("--all",), [1, 3]), (("--search", "deep"), [1, 3])]:
        assert sorted(find["frame"] for find in detect("pages.tif", *words)["."]["finds"]) == frames


def test_the_report_gives_its_date_the_keys_id_and_each_files_digest(sold, source):
    ledger, photos = sold
    page = Image.new("RGB", (1230, 400), "white")
    page.paste(photos["r0"])
    page.paste(photos["r1"], (630, 0))
    page.save(source / "page.png")
    landscape(200, 160).save(source / "unmarked.png")
    (source / "notes.txt").write_text("no picture")
    printed = ringmark("detect", source, "--key", KEY, "--ledger", ledger, "--report", "report.html").stdout
    assert len(re.findall(r"page.png: found .* in \d+x\d+ at \(\d+, \d+\)", printed)) == 2
    report = Page(Path("report.html").read_text())
    key_id = hashlib.blake2b(
        b"ringmark ledger 1", digest_size=16, key=bytes.fromhex(KEY.read_text().split()[1])
    )
    digests = [
        hashlib.sha256((source / name).read_bytes()).hexdigest() for name in ("page.png", "unmarked.png")
    ]
    assert all(
        words in report.text for words in (*digests, key_id.hexdigest()[:16], "notes.txt", "mark 2 of 2")
    )
    date = datetime.fromisoformat(re.search(r"Date(\S+)", report.text)[1])
    assert abs((datetime.now(UTC) - date).total_seconds()) < 3600
    assert len({attributes["x"] for tag, attributes in report.tags if tag == "rect"}) == 2
