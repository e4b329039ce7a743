"""ringmark trace: whom it names after each kind of attack, and how it finds the original. Pillow makes the leaks."""

import math
import os
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from command import detect, embed, files_in, named_in, refuses, ringmark, tool, trace, trace_words
from edits import add_noise, bend, caption, crop, photograph, recode, scale, tilt
from ledgers import make_first_schema, rows_of
from make_samples import landscape
from PIL import Image, ImageFilter, ImageOps

BUYERS = ["Ada", "Bob", "Cy", "Di", "Ed", "Flo"]


def sell(source, target, ledger, buyers, *words):
    recipients = [word for buyer in buyers for word in ("--recipient", buyer)]
    return embed(source, target, "--ledger", ledger, "--precheck", "quick", *recipients, *words)


class Shop:
    """Three photos, sold to each buyer."""

    def __init__(self, folder):
        self.originals, self.ledger, self.sold = folder / "originals", folder / "ledger", folder / "sold"
        self.originals.mkdir()
        landscape(768, 512, 1).save(self.originals / "a.png")
        landscape(768, 512, 2).save(self.originals / "b.jpg", quality=90)
        landscape(480, 640, 3).save(self.originals / "c.png")
        make_first_schema(self.ledger)  # whose salt is fixed, so that every run has the same marks
        sell(self.originals, self.sold, self.ledger, BUYERS)

    def copy(self, buyer, name="a.png"):
        return Image.open(self.sold / buyer / name).convert("RGB")


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    return Shop(tmp_path_factory.mktemp("shop"))


@pytest.fixture
def leaked(tmp_path):
    def save(image):
        image.save(tmp_path / "leak.png", compress_level=1)
        return tmp_path / "leak.png"

    return save


def in_page(*images):
    page = Image.new("RGB", (1300, 700), "white")
    for number, image in enumerate(images):
        page.paste(scale(image, 400 / max(image.size)), (90 + 600 * number, 70 + 150 * number))
    return recode(page, "JPEG", 85)


EDITS = {
    "JPEG 25": lambda image: recode(image, "JPEG", 25),
    "bent": lambda image: recode(bend(image, 0.01, 1), "JPEG", 85),
    "mirrored and turned": lambda image: ImageOps.mirror(image).rotate(131, Image.BICUBIC),
    "a quarter turn, grey": lambda image: image.convert("L").rotate(90, expand=True),
    "tilted": lambda image: tilt(image, 0.4, 2),
    "photographed": lambda image: photograph(image, 3),
    "200 pixels": lambda image: recode(scale(image, 200 / 768), "JPEG", 85),
    "stretched": lambda image: scale(image, 1.6, 0.8),
    "captioned and noisy": lambda image: add_noise(caption(image, 1), 1),
    "blurred and darkened": lambda image: image.filter(ImageFilter.GaussianBlur(2)).point(
        lambda v: v**1.5 / 16
    ),
    "in a page": in_page,
}


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("name", ["a.png", "b.jpg"])
def test_an_edited_copy_names_its_buyer_alone(edit, name, shop, leaked):
    row = trace(leaked(EDITS[edit](shop.copy("Cy", name))), shop.ledger)
    assert (named_in(row), row["original"]) == ({"Cy": "fingerprint"}, str(shop.originals / name))


def test_a_copy_whose_tile_is_gone_is_still_traced(shop, leaked, tmp_path):
    """No estimate does better than this, which makes the very tile with the key."""
    original, copy = shop.originals / "a.png", shop.sold / "Bob/a.png"
    embed(original, tiled := tmp_path / "tiled.png", "--payload", detect(copy)["."]["payload"])
    plain, with_tile, with_both = (np.asarray(Image.open(path), int) for path in (original, tiled, copy))
    leak = leaked(Image.fromarray((with_both - with_tile + plain).clip(0, 255).astype(np.uint8)))
    said = ringmark("detect", *trace_words(leak, shop.ledger)[1:], status=1).stderr
    assert "'ringmark trace'" in said
    assert named_in(trace(leak, shop.ledger)) == {"Bob": "fingerprint"}


def spliced(stack):
    return np.concatenate([np.array_split(copy, 5, 1)[number] for number, copy in enumerate(stack)], 1)


@pytest.mark.parametrize(
    "mix",
    [lambda stack: stack.mean(0), lambda stack: np.median(stack, 0), lambda stack: stack.min(0), spliced],
)
def test_five_colluders_are_all_named(mix, shop, leaked):
    mixed = mix(np.stack([np.asarray(shop.copy(buyer), float) for buyer in BUYERS[1:]]))
    row = trace(leaked(Image.fromarray(np.rint(mixed).astype(np.uint8))), shop.ledger)
    assert named_in(row) == dict.fromkeys(BUYERS[1:], "fingerprint")


def test_the_chance_is_the_manuals(shop, leaked):
    noise = np.random.default_rng(0).normal(0, 30, (512, 768, 1))
    row = trace(
        leaked(Image.fromarray((np.asarray(shop.copy("Ada")) + noise).clip(0, 255).astype(np.uint8))),
        shop.ledger,
    )
    (suspect,), (original,) = row["suspects"], row["originals"]
    assert original["threshold"] == round(math.sqrt(2 * math.log(2 * len(BUYERS) / 7.5e-10)), 2)
    assert 1e-30 < suspect["chance"] < 1e-9
    assert suspect["chance"] == pytest.approx(
        2 * len(BUYERS) * math.exp(-(suspect["score"] ** 2) / 2), rel=0.1, abs=0
    )


def test_an_original_and_a_strange_picture_name_nobody(shop, leaked):
    for leak in (shop.originals / "b.jpg", leaked(recode(Image.open(shop.originals / "b.jpg"), "JPEG", 40))):
        row = trace(leak, shop.ledger, status=1)
        assert (row["suspects"], row["original"]) == ([], str(shop.originals / "b.jpg"))
    row = trace(leaked(landscape(768, 512, 9)), shop.ledger, status=1)
    assert (row["suspects"], row["original"]) == ([], None) and "--original" in row["note"]


def test_a_mark_that_is_moved_to_another_picture_frames_nobody(shop, leaked):
    mark = np.asarray(shop.copy("Ada"), float) - np.asarray(Image.open(shop.originals / "a.png"))
    framed = np.asarray(shop.copy("Bob", "b.jpg")) + 2 * mark
    row = trace(leaked(Image.fromarray(framed.clip(0, 255).astype(np.uint8))), shop.ledger)
    assert named_in(row) == {"Bob": "fingerprint"}


def test_each_picture_of_a_page_and_each_page_of_a_file_is_traced(shop, leaked, tmp_path):
    copies = shop.copy("Ada"), shop.copy("Ed", "c.png")
    expected = {("Ada", str(shop.originals / "a.png")), ("Ed", str(shop.originals / "c.png"))}
    copies[0].save(pages := tmp_path / "pages.tif", save_all=True, append_images=copies[1:])
    for leak, frames in ((leaked(in_page(*copies)), [None, None]), (pages, [1, 2])):
        row = trace(leak, shop.ledger)
        assert {
            (suspect["record"]["recipient"], suspect["original"]) for suspect in row["suspects"]
        } == expected
        assert [original["frame"] for original in row["originals"]] == frames


@pytest.mark.parametrize("given", ["a.png", "."])
def test_a_small_crop_is_traced_with_its_original(given, shop, leaked):
    row = trace(
        leaked(recode(crop(shop.copy("Di"), 0.04, 2), "JPEG", 90)),
        shop.ledger,
        "--original",
        shop.originals / given,
    )
    assert named_in(row) == {"Di": "fingerprint"} and row["originals"][0]["coverage"] == pytest.approx(
        0.04, abs=0.01
    )


def test_a_crop_of_bare_sky_is_placed_by_its_faint_grain(source, target, ledger, leaked):
    sky = np.random.default_rng(3).normal(140, 0.24, (640, 960))
    Image.fromarray(np.rint(sky).astype(np.uint8)).save(source / "a.png")
    sell(source, target, ledger, ["Ada"])
    row = trace(
        leaked(Image.open(target / "a.png").crop((301, 207, 520, 350))),
        ledger,
        "--original",
        source / "a.png",
    )
    assert named_in(row) == {"Ada": "fingerprint"} and row["originals"][0]["likeness"] < 0.3


def test_an_original_that_has_moved_or_changed_is_an_error_until_it_is_given(
    source, target, ledger, tmp_path
):
    landscape(400, 300, 5).save(source / "a.png")
    sell(source, target, ledger, ["Ada"])
    leak, digest = target / "a.png", rows_of(ledger)[0]["source_sha256"]
    (archive := tmp_path / "archive/2026").mkdir(parents=True)
    (archive / "notes.txt").write_text("not a picture")
    (source / "a.png").rename(archive / "renamed.png")
    refuses(
        *trace_words(leak, ledger),
        saying=f"{source / 'a.png'}, which is no longer there: give --original the file whose SHA-256 is {digest}",
    )
    Image.open(archive / "renamed.png").save(source / "a.png", compress_level=0)
    refuses(*trace_words(leak, ledger), saying="has changed since it was marked")
    refuses(*trace_words(leak, ledger), "--original", source, saying=f"no file in {source} is that one")
    refuses(*trace_words(leak, ledger), "--original", source / "a.png", saying="is the source of no record")
    refuses(*trace_words(leak, ledger), "--original", archive / "notes.txt", saying="notes.txt")
    before = files_in(tmp_path)
    for given in (archive.parent, archive / "renamed.png"):
        row = trace(leak, ledger, "--original", given)
        assert (named_in(row), row["original"]) == ({"Ada": "fingerprint"}, str(archive / "renamed.png"))
    assert files_in(tmp_path) == before


def test_a_photo_that_was_sold_at_two_sizes_is_traced_in_both(source, tmp_path, ledger, leaked):
    for buyer, factor in (("Ada", 1), ("Bob", 0.6)):
        scale(landscape(800, 600, 6), factor).save(source / f"{buyer}.png")
        sell(source / f"{buyer}.png", tmp_path / f"{buyer}.png", ledger, [buyer])
    for buyer in ("Ada", "Bob"):
        row = trace(leaked(Image.open(tmp_path / f"{buyer}.png").resize((440, 330))), ledger)
        assert (named_in(row), row["original"]) == ({buyer: "fingerprint"}, str(source / f"{buyer}.png"))


def test_a_photo_on_its_side_is_traced_whether_or_not_it_was_converted(source, tmp_path, ledger, leaked):
    exif = Image.Exif()
    exif[0x0112] = 6
    landscape(400, 560, 7).rotate(90, expand=True).save(source / "a.jpg", quality=92, exif=exif)
    sell(source, tmp_path / "Ada", ledger, ["Ada"])
    sell(source, tmp_path / "Bob", ledger, ["Bob"], "--format", "png")
    for buyer, name in (("Ada", "a.jpg"), ("Bob", "a.png")):
        shown = ImageOps.exif_transpose(Image.open(tmp_path / buyer / name))
        assert named_in(trace(leaked(shown), ledger)) == {buyer: "fingerprint"}


@pytest.mark.parametrize(
    "name, words",
    [
        ("a.heic", ()),
        ("a.avif", ()),
        ("a.webp", ()),
        ("a.tif", ("-depth", 16)),
        ("a.jpg", ("-colorspace", "CMYK")),
    ],
)
def test_each_format_takes_a_fingerprint(name, words, source, target, ledger, tmp_path):
    landscape(501, 333, 8).save(plain := tmp_path / "plain.png")
    makers = {
        "a.heic": ("heif-enc", "-q", 80, plain, "-o"),
        "a.avif": ("avifenc", "-s", 10, "--min", 4, "--max", 12, plain),
    }
    tool(*makers.get(name, ("convert", plain, "-quality", 92, *words)), source / name)
    sell(source, target, ledger, ["Ada", "Bob"])
    assert named_in(trace(target / "Bob" / name, ledger)) == {"Bob": "fingerprint"}


def test_a_shared_payload_is_a_doubt_unless_a_fingerprint_settles_it(source, tmp_path, ledger, leaked):
    landscape(512, 384, 10).save(source / "a.png")
    sell(source, tmp_path / "Ada", ledger, ["Ada"], "--text", "shop", "--no-fingerprint")
    leak = leaked(bend(Image.open(tmp_path / "Ada/a.png"), 0.01, 4))
    (suspect,) = trace(leak, ledger)["suspects"]
    assert (suspect["evidence"], suspect["ambiguous"]) == ("payload", False) and suspect[
        "chance"
    ] == pytest.approx(256 / 2**40)
    sell(source, tmp_path / "Bob", ledger, ["Bob"], "--text", "shop")
    doubts = [
        (each["record"]["recipient"], each["ambiguous"], each["chance"])
        for each in trace(leak, ledger)["suspects"]
    ]
    assert doubts == [("Ada", True, 1), ("Bob", True, 1)]
    assert "perhaps Ada, by the payload" in ringmark(*trace_words(leak, ledger)).stdout
    assert named_in(trace(tmp_path / "Bob/a.png", ledger)) == {"Bob": "fingerprint"}
    ringmark("ledger", "forget", ledger, "--recipient", "Bob", "--yes")
    doubts = [
        (each["record"]["forgotten"], each["ambiguous"])
        for each in trace(tmp_path / "Bob/a.png", ledger)["suspects"]
    ]
    assert doubts == [(False, True), (True, True)]


def test_a_payload_that_other_copies_may_bear_is_a_doubt(source, tmp_path, ledger):
    """It was a forgotten recipient's before; or a tile with it can be moved from another picture."""

    def doubts(leak):
        row = trace(leak, ledger)
        return [(each["record"]["recipient"], each["ambiguous"]) for each in row["suspects"]], row["note"]

    for number, name in enumerate(["a.png", "b.png"]):
        landscape(400, 300, 13 + number).save(source / name)
    sell(source / "a.png", tmp_path / "Ada.png", ledger, ["Ada"], "--text", "seat 1")
    ringmark("ledger", "forget", ledger, "--recipient", "Ada", "--yes")
    sell(source / "a.png", tmp_path / "Bob.png", ledger, ["Bob"], "--text", "seat 1")
    assert doubts(tmp_path / "Ada.png") == ([("Bob", True)], None)
    for name in ("a.png", "b.png"):
        sell(source / name, tmp_path / "Cy" / name, ledger, ["Cy"], "--text", "cy", "--no-fingerprint")
    (source / "b.png").unlink()
    Image.open(tmp_path / "Cy/a.png").crop((150, 100, 400, 300)).save(tmp_path / "crop.png")
    assert doubts(tmp_path / "crop.png") == ([("Cy", True)], None)


def test_another_recipients_avif_does_not_pass_for_finished(source, target, ledger):
    landscape(400, 300, 15).save(source / "a.png")
    words = ("--text", "shop", "--format", "avif", "--ledger", ledger, "--recipient")
    embed(source, target, *words, "Ada")
    os.removexattr(target / "a.avif", "user.ringmark.stamp")
    assert "--force" in embed(source, target, *words, "Bob", status=2)["a.png"]["reason"]


def test_a_thin_panorama_is_traced(source, target, ledger):
    landscape(9001, 131, 16).save(source / "a.jpg", quality=92)
    sell(source, target, ledger, ["Ada"])
    assert named_in(trace(target / "a.jpg", ledger)) == {"Ada": "fingerprint"}


def test_a_bend_is_undone(shop, leaked):
    (original,) = trace(leaked(bend(shop.copy("Ada"), 0.01, 2).crop((25, 25, 743, 487))), shop.ledger)[
        "originals"
    ]
    assert original["likeness"] > 0.75  # a perspective alone reaches about 0.6


def test_two_recipients_with_one_fingerprint_are_a_doubt(shop, ledger):
    shutil.copy(shop.ledger, ledger)
    with closing(sqlite3.connect(ledger)) as database, database:
        database.execute(
            "UPDATE records AS own SET fingerprint = (SELECT fingerprint FROM records WHERE recipient = 'Ada' "
            "AND path = own.path) WHERE recipient = 'Bob'"
        )
    assert [each["ambiguous"] for each in trace(shop.sold / "Ada/a.png", ledger)["suspects"]] == [True, True]


def test_another_key_names_nobody_and_says_why(shop, tmp_path):
    ringmark("keygen", "-o", key := tmp_path / "key")
    done = ringmark("trace", shop.sold / "Ada/a.png", "--key", key, "--ledger", shop.ledger, status=2)
    assert "is it the right key" in done.stderr and "made with another key" in done.stderr and not done.stdout
