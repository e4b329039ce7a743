"""A marked HEIC or AVIF differs from its original in the main picture's data alone."""

import dataclasses
import struct

import numpy as np
import pytest
from command import PAYLOAD, detect, embed, psnr, tool
from heif_file import Heif, Item, box, boxes_in, coded, contents_in, full_box, map_property, read_heif
from phone_files import CLIP, EXIF, GRID, PHOTO, THUMBNAIL, TILES, XMP, phone_heif
from PIL import Image

both_formats = pytest.mark.parametrize("brand", [b"heic", b"avif"])
ALPHA_URNS = {b"heic": "urn:mpeg:hevc:2015:auxid:1", b"avif": "urn:mpeg:mpegB:cicp:systems:auxiliary:alpha"}


@pytest.fixture
def mark(source, target):
    """Gives the output's bytes and its note."""

    def run(file, *words):
        (path := source / f"a.{file.brand.decode()}").write_bytes(bytes(file))
        row = embed(source, target, *words)[path.name]
        assert detect(row["output"])["."]["payload"] == PAYLOAD
        return (target / path.name).read_bytes(), row["reason"] or ""

    return run


@pytest.fixture
def decoded(tmp_path):
    """Gives the path of a picture as the format's own tool decodes it, with nothing else in its file."""

    def run(file, name):
        tiles = [each for each in file.references if each[:2] == (b"dimg", file.primary)]
        kept = [file.primary, *(tiles[0][2] if tiles else ())]
        alone = Heif(file.brand, {number: file.items[number] for number in kept}, tiles, file.primary)
        (path := tmp_path / f"{name}.{file.brand.decode()}").write_bytes(bytes(alone))
        tool("heif-convert" if file.brand == b"heic" else "avifdec", path, tmp_path / f"{name}.png")
        return tmp_path / f"{name}.png"

    return run


def without_coded_data(file, numbers):
    def emptied(item):
        kept = [each for each in item.properties if each[4:8] not in (b"hvcC", b"av1C")]
        return dataclasses.replace(item, data=b"", properties=kept)

    return dataclasses.replace(
        file, items=file.items | {number: emptied(file.items[number]) for number in numbers}
    )


@both_formats
def test_a_phones_photo_stays_whole(mark, decoded, brand):
    before = phone_heif(brand)
    output, note = mark(before)
    after = read_heif(output)
    assert without_coded_data(after, TILES) == without_coded_data(before, TILES)
    assert psnr(decoded(before, "before"), decoded(after, "after")) > 40
    assert detect(decoded(after, "after"))["."]["payload"] == PAYLOAD
    assert "320x240 stays inside" in note and "clip stays inside" in note and "lost" not in note


@both_formats
def test_stripping_takes_the_preview_and_the_clip_and_leaves_the_maps(mark, brand):
    before = phone_heif(brand)
    output, note = mark(before, "--strip-previews")
    after = read_heif(output)
    assert before.items.pop(THUMBNAIL).data not in output and CLIP not in output and "inside" not in note
    assert b"MotionPhoto" not in output and b'xmp:Label="Kept"' in after.items[XMP].data
    before.references = [each for each in before.references if each[1] != THUMBNAIL]
    before.further_boxes = []
    assert without_coded_data(after, [*TILES, XMP]) == without_coded_data(before, [*TILES, XMP])


@both_formats
def test_a_conversion_names_what_it_loses(source, target, brand):
    (source / "a").write_bytes(bytes(phone_heif(brand)))
    row = embed(source, target, "--format", "jpeg")["a"]
    assert all(f"lost its {what}" in row["reason"] for what in ("gain map", "depth map", "video clip"))
    assert Image.open(row["output"]).size == PHOTO.size[::-1]
    assert tool("exiftool", "-s3", "-Artist", "-Label", "-MotionPhoto", row["output"]) == b"Test\nKept\n"


@both_formats
@pytest.mark.parametrize("transform", [box(b"irot", b"\1"), box(b"imir", b"\1")], ids=["turned", "mirrored"])
def test_alpha_stays_where_it_was(mark, brand, transform):
    colours, alpha = coded(PHOTO, brand), Image.new("L", PHOTO.size, 255)
    alpha.paste(0, (0, 0, 160, 120))
    alpha = coded(alpha, brand, *(("--yuv", 400) if brand == b"avif" else ()), is_hidden=True)
    colours.properties.append(transform)
    alpha.properties += [map_property(ALPHA_URNS[brand]), transform]
    before = Heif(brand, {1: colours, 2: alpha}, [(b"auxl", 2, (1,))])
    output, note = mark(before)
    assert without_coded_data(read_heif(output), [1]) == without_coded_data(before, [1])
    assert "inside" not in note


@pytest.mark.parametrize(
    "brand, options",
    [
        (b"heic", ("-p", "chroma=422")),
        (b"heic", ("-p", "chroma=444")),
        (b"heic", ("-L", "-p", "chroma=444", "--matrix_coefficients=0")),
        (b"avif", ("--yuv", 422)),
        (b"avif", ("--yuv", 444)),
    ],
)
def test_the_chroma_keeps_its_resolution(mark, decoded, source, target, brand, options):
    lined = np.array(PHOTO)
    lined[::8, :, 0], lined[:, ::8, 2] = 230, 20
    before = Heif(brand, {1: coded(Image.fromarray(lined), brand, *options)})
    after = read_heif(mark(before)[0])
    assert psnr(decoded(before, "before"), decoded(after, "after")) > 38
    formats = [tool("exiftool", "-r", "-q", "-s3", "-ChromaFormat", folder) for folder in (source, target)]
    assert formats[0] == formats[1] and b"4:2:0" not in formats[0]


def track(offset):
    """Of one chunk, which is CLIP in two samples."""
    tables = [
        full_box(b"stsc", struct.pack(">4I", 1, 1, 2, 1)),
        full_box(b"stsz", struct.pack(">4I", 0, 2, 100, len(CLIP) - 100)),
        full_box(b"stco", struct.pack(">2I", 1, offset)),
    ]
    return box(b"moov", box(b"trak", box(b"mdia", box(b"minf", box(b"stbl", *tables)))))


def test_a_track_still_points_to_its_samples(mark):
    before = Heif(b"heic", {1: coded(PHOTO, b"heic")})
    before.further_boxes = [box(b"mdat", CLIP), track(len(bytes(before)) + 8)]
    output, note = mark(before)
    moov = next(each for each in boxes_in(output) if each[4:8] == b"moov")
    assert moov == track(output.index(CLIP)) and "clip stays inside" in note
    assert b"moov" not in contents_in(mark(before, "--strip-previews")[0])


def test_what_cannot_be_marked_is_skipped_and_only_damage_is_blamed(source, target):
    photo, repeated, foreign = coded(PHOTO, b"heic"), phone_heif(b"heic"), phone_heif(b"heic")
    repeated.references[0] = (b"dimg", GRID, TILES[:1] * 4)
    foreign.items[TILES[0]] = Item(b"vvc1", b"?", photo.properties)
    whole = bytes(Heif(b"heic", {EXIF: repeated.items[EXIF], 1: photo}))
    cases = {
        "burst": (bytes(Heif(b"heic", {1: photo, 2: photo})), "skipped", "several pictures"),
        "repeated": (bytes(repeated), "skipped", "one tile in several places"),
        "foreign": (bytes(foreign), "skipped", "neither HEVC nor AV1"),
        "compact": (box(b"ftyp", b"mif3heic") + box(b"mini", bytes(99)), "skipped", "compact header"),
        "cut": (whole[:-100], "failed", "cut off"),
    }
    for name, (content, _, _) in cases.items():
        (source / name).write_bytes(content)
    for name, row in embed(source, target, status=2).items():
        assert row["status"] == cases[name][1] and cases[name][2] in row["reason"], row


@both_formats
def test_an_output_in_another_container_is_finished_but_never_replaced(source, target, brand):
    """As are those of version 1.1, which had the libraries write the whole file."""
    (source / "a").write_bytes(bytes(Heif(brand, {1: coded(PHOTO, brand)})))
    embed(source, target)
    rewritten = bytes(read_heif((target / "a").read_bytes())) + box(b"free")
    (target / "a").unlink()  # and its stamp with it
    (target / "a").write_bytes(rewritten)
    assert embed(source, target)["a"]["status"] == "skipped"
    assert "may be an original" in embed(source, target, "--payload", "2", status=2)["a"]["reason"]
    (source / "a").write_bytes(bytes(Heif(brand, {1: coded(PHOTO.rotate(180), brand)})))
    assert "may be an original" in embed(source, target, status=2)["a"]["reason"]
    assert (target / "a").read_bytes() == rewritten
