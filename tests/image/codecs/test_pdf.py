"""The pictures inside a PDF are searched, and the PDF is never marked."""

import base64
import io
import zlib

import pytest
from command import PAYLOAD, detect, embed
from make_samples import landscape
from pdf_file import pdf, picture_object
from PIL import Image

SIZE = (384, 256)
RGB = "/ColorSpace /DeviceRGB"


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("marked")
    landscape(*SIZE).save(folder / "original.png")
    embed(folder / "original.png", folder / "marked.png")
    return Image.open(folder / "marked.png").convert("RGB")


def test_each_way_to_store_a_picture(marked, source, target):
    marked.save(jpeg := io.BytesIO(), "JPEG", quality=92)
    packed = zlib.compress(marked.tobytes())
    ways = {
        "plain": (marked.convert("L").tobytes(), "/ColorSpace /DeviceGray"),
        "deflated": (packed, f"{RGB} /Filter /FlateDecode"),
        "jpeg": (jpeg.getvalue(), f"{RGB} /Filter [/DCTDecode]"),
        "ascii": (base64.a85encode(packed) + b"~>", f"{RGB} /Filter [/ASCII85Decode /FlateDecode]"),
    }
    for name, way in ways.items():
        (source / f"{name}.pdf").write_bytes(pdf(picture_object(SIZE, *way)))
    assert [row["payload"] for row in detect(source).values()] == [PAYLOAD] * len(ways)
    assert {row["status"] for row in embed(source, target).values()} == {"skipped"}


def test_the_picture_that_holds_the_mark_is_named(marked, source):
    pages = [landscape(*SIZE, 1), Image.new("RGB", (16, 16)), marked]
    pages[0].save(source / "a.pdf", save_all=True, append_images=pages[1:], quality=92)
    row = detect(source)["a.pdf"]
    assert (row["payload"], row["frame"]) == (PAYLOAD, 2)


def test_a_picture_that_cannot_be_read_hides_no_other(marked, source):
    unknown = picture_object(SIZE, b"?", f"{RGB} /Filter /JPXDecode")
    (source / "alone.pdf").write_bytes(pdf(unknown))
    (source / "first.pdf").write_bytes(pdf(unknown, picture_object(SIZE, marked.tobytes(), RGB)))
    report = detect(source)
    assert "pdfimages" in report["alone.pdf"]["skipped"] and report["first.pdf"]["payload"] == PAYLOAD


def test_a_picture_may_not_inflate_beyond_its_size(source):
    bomb = picture_object(SIZE, zlib.compress(bytes(10**7)), f"{RGB} /Filter /FlateDecode")
    (source / "a.pdf").write_bytes(pdf(bomb))
    assert "larger than it states" in detect(source, status=2)["a.pdf"]["error"]
