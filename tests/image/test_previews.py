"""--strip-previews, and the warning that stands in for it. ExifTool puts the previews in and looks for them."""

import base64
import io
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from command import KEY, PAYLOAD, detect, embed, ringmark, tool
from jpeg_index import two_pictures
from phone_files import CLIP, MOTION_XMP, PHOTO, xmp
from PIL import Image

UNDEFINED, LARGE_PREVIEW = 0, 0x10002  # kinds of picture in a JPEG's index


def jpeg_of(image, packet=None):
    image.save(file := io.BytesIO(), "JPEG", quality=80)
    return with_xmp(file.getvalue(), packet) if packet else file.getvalue()


def with_xmp(jpeg, packet):
    content = b"http://ns.adobe.com/xap/1.0/\0" + packet
    return jpeg[:2] + b"\xff\xe1" + (len(content) + 2).to_bytes(2, "big") + content + jpeg[2:]


def tags(path):
    return json.loads(tool("exiftool", "-j", "-a", "-b", path))[0]


def pixels(path):
    return np.asarray(Image.open(path))


PREVIEW = jpeg_of(PHOTO.reduce(2))
PREVIEW_XMP = xmp(
    elements='<xmp:Thumbnails><rdf:Alt><rdf:li rdf:parseType="Resource"><xmpGImg:image>'
    f"{base64.b64encode(PREVIEW).decode()}</xmpGImg:image></rdf:li></rdf:Alt></xmp:Thumbnails>"
)


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.webp", "a.tif"])
def test_previews_in_metadata_go_and_the_rest_stays(source, tmp_path, name):
    PHOTO.save(source / name, quality=90)
    (tmp_path / "preview.jpg").write_bytes(PREVIEW)
    (tmp_path / "a.xmp").write_bytes(PREVIEW_XMP)
    inserts = [f"-XMP<={tmp_path}/a.xmp"] + [f"-ThumbnailImage<={tmp_path}/preview.jpg"] * (name != "a.tif")
    tool("exiftool", "-overwrite_original", "-EXIF:Artist=Test", *inserts, source / name)
    kept, stripped = tmp_path / f"kept-{name}", tmp_path / f"stripped-{name}"
    row = embed(source / name, kept)["."]
    assert "240x180 stays inside" in row["reason"] and row["holds_unmarked_copy"]
    row = embed(source / name, stripped, "--strip-previews")["."]
    assert "previews were removed" in row["reason"] and row["holds_unmarked_copy"] is False
    assert "ThumbnailImage" in tags(kept)
    found = tags(stripped)
    assert not [tag for tag in found if "Thumbnail" in tag or tag == "Warning"]
    assert (found["Artist"], found["Label"]) == ("Test", "Kept")
    assert PREVIEW[-300:] not in stripped.read_bytes()
    assert base64.b64encode(PREVIEW)[-300:] not in stripped.read_bytes()
    ElementTree.fromstring(tool("exiftool", "-b", "-XMP", stripped))
    assert np.array_equal(pixels(kept), pixels(stripped))


def test_what_follows_a_jpeg_goes_with_what_declares_it(source, target):
    (source / "a.jpg").write_bytes(with_xmp(two_pictures(PHOTO, LARGE_PREVIEW), MOTION_XMP) + CLIP)
    embed(source, target, "--strip-previews")
    output, found = (target / "a.jpg").read_bytes(), tags(target / "a.jpg")
    assert output.count(b"\xff\xd8\xff") == 1 and output.endswith(b"\xff\xd9")
    assert not {"MotionPhoto", "MicroVideoOffset", "NumberOfImages"} & set(found) and found["Label"] == "Kept"
    assert detect(target)["a.jpg"]["payload"] == PAYLOAD


@pytest.mark.parametrize("words", [(), ("--strip-previews",)])
def test_a_gain_map_stays_and_is_no_copy(source, target, words):
    declaration = xmp('xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" hdrgm:Version="1.0"')
    gain_map = jpeg_of(PHOTO.convert("L"), declaration)
    (source / "a.jpg").write_bytes(with_xmp(two_pictures(PHOTO, UNDEFINED, gain_map), declaration) + CLIP)
    note = embed(source, target, *words)["a.jpg"]["reason"]
    assert "unmarked picture" not in note and ("clip" in note) == (not words)
    assert tool("exiftool", "-b", "-MPImage2", target / "a.jpg") == gain_map
    assert b'hdrgm:Version="1.0"' in tool("exiftool", "-b", "-XMP", target / "a.jpg")


def test_a_conversion_drops_the_clip_and_its_declaration(source, target):
    (source / "a.jpg").write_bytes(jpeg_of(PHOTO, MOTION_XMP) + CLIP)
    assert "lost its video clip" in embed(source, target, "--format", "webp")["a.jpg"]["reason"]
    found = tags(target / "a.webp")
    assert not {"MotionPhoto", "MicroVideoOffset"} & set(found) and found["Label"] == "Kept"


def test_a_seller_is_warned_of_a_usable_copy(source, tmp_path, ledger):
    def warns(folder, *words):
        words = ("-o", tmp_path / folder, "--key", KEY, "--ledger", ledger, *words)
        return "warning: 1 of the recipients' files" in ringmark("embed", source, *words).stderr

    (source / "large.jpg").write_bytes(jpeg_of(PHOTO) + PREVIEW)
    (source / "thumbnail.jpg").write_bytes(jpeg_of(PHOTO) + jpeg_of(PHOTO.reduce(4)))
    assert warns("sold", "--recipient", "Ada")
    assert not warns("stripped", "--recipient", "Bob", "--strip-previews")
    assert not warns("unsold")


def test_an_output_with_its_previews_is_not_finished_for_a_run_that_strips(source, target):
    (source / "a.jpg").write_bytes(jpeg_of(PHOTO) + PREVIEW)
    runs = [(), ("--strip-previews",), ("--strip-previews",)]
    assert [embed(source, target, *run)["a.jpg"]["status"] for run in runs] == ["marked", "marked", "skipped"]
    assert PREVIEW not in (target / "a.jpg").read_bytes()
