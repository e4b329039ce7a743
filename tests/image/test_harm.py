"""No picture is harmed unannounced: what marking would drop or change is kept or named, or the file is skipped."""

import base64
import io
import struct

import numpy as np
import pytest
from command import PAYLOAD, detect, embed, tool
from folders import PHOTO
from PIL import Image, PngImagePlugin
from tiff_file import BYTE, LONG, SHORT, TEXT, UNDEFINED, directory, samples_of, tiff

RGB, GREY = np.asarray(PHOTO), np.asarray(PHOTO.convert("L"))


@pytest.fixture
def mark(source, target):
    """Marks a file of these bytes, and gives its output's path and its note."""

    def run(name, content, *words):
        (source / name).write_bytes(content)
        row = embed(source / name, target.with_name(name), *words)["."]
        assert detect(row["output"])["."]["payload"] == PAYLOAD
        return target.with_name(name), row["reason"] or ""

    return run


def encoded(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def tag(path, name):
    return tool("exiftool", "-u", "-s3", f"-{name}", path).decode().strip()


@pytest.mark.parametrize("bits, offset", [(10, 0), (12, 0), (14, 0), (10, 30000)])
def test_the_mark_is_scaled_to_the_range_in_use(mark, bits, offset):
    samples = (GREY.astype("<u2") << bits - 8) + np.uint16(offset)
    samples[5, 5] = 65535  # a hot pixel
    path, note = mark("a.tif", tiff(samples, {281: (SHORT, [offset + 2**bits - 1])}))
    error = np.mean((samples_of(path, samples).astype(float) - samples) ** 2)
    assert 10 * np.log10(4**bits / error) > 44 and "range in use" in note
    assert tag(path, "MaxSampleValue") == str(offset + 2**bits - 1)


def test_frames_that_no_directory_lists(mark, source, target):
    (source / "stack.tif").write_bytes(tiff(GREY, after_pixels=GREY.tobytes() * 2))
    row = embed(source, target)["stack.tif"]
    assert row["status"] == "skipped" and "further frames" in row["reason"]
    assert "were dropped" in mark("slack.tif", tiff(GREY, after_pixels=bytes(9000)))[1]


@pytest.mark.parametrize(
    "colours, photometric, extras", [(3, 2, [0]), (1, 1, [0, 0]), (4, 5, [2]), (3, 2, [0, 2])]
)
def test_extra_samples_are_kept_and_hide_no_colour(mark, colours, photometric, extras):
    selection = np.zeros_like(GREY)
    selection[:36, :36] = 255
    samples = np.dstack([np.dstack([RGB, GREY // 4])[..., :colours], *[selection] * len(extras)])
    path, _ = mark("a.tif", tiff(samples, {262: (SHORT, [photometric]), 338: (SHORT, extras)}))
    changed = samples_of(path, samples) != samples
    assert changed[40:, 40:, 0].mean() > 0.3 and not changed[..., colours:].any()


def test_a_mark_that_release_1_made_under_an_unnamed_sample_is_found(mark, source):
    selection = np.zeros((768, 960), np.uint8)
    selection[:256, :320] = 255
    colours = np.random.default_rng(1).integers(0, 256, (768, 960, 3), np.uint8)
    colours[:256, :320] = RGB
    samples = np.dstack([colours, selection])
    path, _ = mark("a.tif", tiff(samples, {338: (SHORT, [2])}))
    (source / "old.tif").write_bytes(tiff(samples_of(path, samples), {338: (SHORT, [0])}))
    assert detect(source / "old.tif")["."]["payload"] == PAYLOAD


def test_colours_above_an_associated_alpha_get_only_the_mark(mark):
    samples = np.dstack([RGB, np.full_like(GREY, 110)])
    path, _ = mark("a.tif", tiff(samples, {338: (SHORT, [1])}))
    assert RGB.max() > 200 and np.abs(samples_of(path, samples).astype(int) - samples).max() < 12


def test_rare_tags_and_maker_notes_are_kept(mark):
    def with_note(note):
        return tiff(RGB, {271: (TEXT, b"DJI\0"), 34665: (LONG, {37500: (UNDEFINED, note)})})

    path, note = mark("a.tif", tiff(RGB, {321: (SHORT, [10, 240]), 343: (BYTE, range(1, 9))}))
    assert (tag(path, "HalftoneHints"), tag(path, "ClipPath"), note) == ("10 240", "1 2 3 4 5 6 7 8", "")
    path, note = mark("b.tif", with_note(lambda at: directory({0x24: (TEXT, b"a private value\0")}, at)))
    assert (tag(path, "DJI_0x0024"), note) == ("a private value", "")
    assert "maker note" in mark("c.tif", with_note(b"a form that nobody knows"))[1]


@pytest.mark.parametrize("value, kind", [(0, "u1"), (128, "u1"), (65535, "<u2")])
def test_no_data_stays_no_data(mark, value, kind):
    samples = GREY.astype(kind) * (np.iinfo(kind).max // 255)
    samples[:, :60] = value
    path, _ = mark("a.tif", tiff(samples, {42113: (TEXT, b"%d\0" % value)}))
    assert np.array_equal(samples_of(path, samples) == value, samples == value)


@pytest.mark.parametrize("kind, options", [("PNG", {}), ("JPEG", {"quality": 92}), ("TIFF", {})])
def test_a_white_backdrop_can_be_spared(mark, kind, options):
    product = Image.new("RGB", (448, 384), "white")
    product.paste(PHOTO, (64, 64))
    assert "--spare-white" in mark("a", encoded(product, kind, **options))[1]
    path, note = mark("b", encoded(product, kind, **options), "--spare-white")
    assert np.asarray(Image.open(path))[:48].min() == 255 and "white" not in note


def test_a_damaged_png_chunk_gets_no_good_checksum(mark):
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"gAMA", struct.pack(">I", 10000))
    chunks.add(b"prVt", b"sound")
    data = bytearray(encoded(PHOTO, "PNG", pnginfo=chunks))
    data[data.index(b"gAMA") + 8] ^= 1
    path, note = mark("a.png", data)
    assert b"gAMA" not in path.read_bytes() and b"prVtsound" in path.read_bytes() and "gAMA" in note


def test_a_png_in_apples_form_is_skipped(source, target):
    data = encoded(PHOTO, "PNG")
    (source / "a.png").write_bytes(data[:8] + b"\0\0\0\4CgBIP\0 \6,\xb8wf" + data[8:])
    row = embed(source, target)["a.png"]
    assert row["status"] == "skipped" and "Apple" in row["reason"]


def test_an_unmarked_copy_inside_is_named(mark):
    outer, inner = encoded(PHOTO, "JPEG", quality=90), encoded(PHOTO, "JPEG", quality=40)
    text = b"http://ns.adobe.com/xap/1.0/\0<Data>" + base64.b64encode(inner) + b"</Data>"
    segment = b"\xff\xe1" + struct.pack(">H", len(text) + 2) + text
    assert "320x256 stays inside" in mark("after.jpg", outer + inner)[1]
    assert "320x256 stays inside" in mark("xmp.jpg", outer[:2] + segment + outer[2:])[1]
    assert "inside" not in mark("thumbnail.jpg", outer + encoded(PHOTO.reduce(4), "JPEG"))[1]


@pytest.mark.parametrize("progressive", [False, True])
@pytest.mark.parametrize("trailer", [b"", b"\0\0\1\nImage_UTC_Data" + bytes(range(256)) + b"\xff\xd9 SEFT"])
def test_a_jpeg_needs_no_end_marker(mark, progressive, trailer):
    whole = encoded(PHOTO, "JPEG", quality=90, progressive=progressive)
    path, note = mark("a.jpg", whole[:-2] + trailer)
    assert "no end marker" in note and path.read_bytes().endswith(trailer)
    assert path.read_bytes().startswith(mark("b.jpg", whole)[0].read_bytes())


def test_a_jpeg_that_only_looks_whole_fails(source, target):
    whole, layered = (encoded(PHOTO, "JPEG", quality=90, progressive=kind) for kind in (False, True))
    (source / "zeros.jpg").write_bytes(whole[: len(whole) // 2] + bytes(20 * len(whole)))
    (source / "scans.jpg").write_bytes(layered[: layered.rindex(b"\xff\xc4")])
    assert all("cut off" in row["reason"] for row in embed(source, target, status=2).values())
