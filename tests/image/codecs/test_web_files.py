"""The files that phones write and the web serves: HEIC and AVIF, conversions, frames and damage."""

import io
import json
import struct

import numpy as np
import pytest
from command import KEY, PAYLOAD, detect, embed, psnr, refuses, ringmark, tool
from folders import PHOTO, put
from jpeg_index import two_pictures
from make_samples import landscape
from PIL import Image, ImageCms, ImageOps

PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
FACTS = {"Artist": "Test", "Rights": "Some", "ProfileDescription": "sRGB built-in"}


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("marked")
    landscape(480, 360).save(folder / "original.png")
    embed(folder / "original.png", folder / "marked.png", "--strength", 1.5)
    return Image.open(folder / "marked.png").convert("RGB")


def tagged(path, image=PHOTO, orientation=1, **options):
    image.save(path, icc_profile=PROFILE, **options)
    tool(
        "exiftool",
        "-overwrite_original",
        f"-Orientation#={orientation}",
        "-EXIF:Artist=Test",
        "-XMP:Rights=Some",
        path,
    )
    return path


def facts(path, *names):
    found = json.loads(tool("exiftool", "-j", *(f"-{name}" for name in names or FACTS), path))[0]
    return {name: value for name, value in found.items() if name != "SourceFile"}


def shown(path, folder):
    """As libheif's own tool, or Pillow, turns and decodes it."""
    if path.suffix in (".heic", ".avif"):
        tool("heif-convert", path, folder / "shown.png")
        image = Image.open(folder / "shown.png")
    else:
        image = ImageOps.exif_transpose(Image.open(path))
    image.convert("RGBA").save(file := io.BytesIO(), "TIFF")
    return file


def test_heic_and_avif_keep_their_form_and_metadata(source, target, tmp_path):
    translucent = PHOTO.copy()
    translucent.putalpha(Image.linear_gradient("L").resize(PHOTO.size).point(lambda level: 128 + level // 2))
    translucent.save(tmp_path / "alpha.png")
    tool("convert", tagged(tmp_path / "upright.png"), "-depth", 16, f"PNG48:{tmp_path}/deep.png")
    tool(
        "heif-enc",
        "-q",
        70,
        tagged(tmp_path / "turned.jpg", orientation=6, quality=95),
        "-o",
        source / "turned.heic",
    )
    turned = bytearray((source / "turned.heic").read_bytes())
    struct.pack_into(">II", turned, turned.index(b"ispe") + 8, *PHOTO.size)  # heif-enc swaps them
    (source / "turned.heic").write_bytes(turned)
    tool("heif-enc", "-q", 70, "-b", 10, tmp_path / "deep.png", "-o", source / "deep.heic")
    tool("heif-enc", "-q", 70, tmp_path / "alpha.png", "-o", source / "alpha.heic")
    for name, original, *options in [
        ("turned", "turned.jpg", "--irot", 3, "--yuv", 420),
        ("deep", "deep.png", "--depth", 10),
        ("alpha", "alpha.png", "--range", "limited"),
        ("lossless", "upright.png", "--lossless"),
        ("grid", "upright.png", "--grid", "2x2"),
    ]:
        tool("avifenc", "--speed", 10, *options, tmp_path / original, source / f"{name}.avif")
    report, found = embed(source, target), detect(target)
    for path in source.iterdir():
        assert found[path.name]["payload"] == PAYLOAD, report[path.name]
        before, after = shown(path, tmp_path), shown(target / path.name, tmp_path)
        assert psnr(before, after) > 39, path.name
        assert np.abs(np.asarray(Image.open(before), int) - np.asarray(Image.open(after)))[..., 3].max() <= 3
        kept = ("FileType", "Rotation", "Orientation", "ImageSize", "ImagePixelDepth", *FACTS)
        assert facts(target / path.name, *kept) == facts(path, *kept)
    assert facts(target / "turned.heic") == facts(target / "turned.avif") == FACTS
    assert "compressed again" in report["deep.heic"]["reason"] and not report["lossless.avif"]["reason"]


def test_the_main_view_of_an_mpo_is_marked(source, target):
    (source / "a.mpo").write_bytes(two_pictures(PHOTO, 0x20002))
    assert "others stay unmarked" in embed(source, target)["a.mpo"]["reason"]
    assert detect(target)["a.mpo"]["frame"] == 1
    assert len({tool("exiftool", "-b", "-MPImage2", folder / "a.mpo") for folder in (source, target)}) == 1


@pytest.mark.parametrize(
    "kind, suffix", [("jpeg", ".jpg"), ("png", ".png"), ("webp", ".webp"), ("avif", ".avif")]
)
def test_conversions_are_upright_and_keep_their_metadata(source, target, tmp_path, kind, suffix):
    for name in ("a.jpg", "b.png", "c.webp"):
        tagged(source / name, orientation=8, quality=95)
    tagged(source / "d.tif")
    tool("heif-enc", "-q", 80, tagged(tmp_path / "e.jpg", quality=95), "-o", source / "e.heic")
    tool("avifenc", "--speed", 10, "--irot", 1, tmp_path / "e.jpg", source / "f.avif")
    report = embed(source, target, "--format", kind)
    assert [row["payload"] for row in detect(target).values()] == [PAYLOAD] * 6
    for path in source.iterdir():
        output = (target / path.name).with_suffix(suffix)
        assert psnr(shown(path, tmp_path), shown(output, tmp_path)) > 34, path.name
        assert facts(output) == FACTS and facts(output, "FileType")["FileType"].lower().endswith(kind)
        assert ("converted" in (report[path.name]["reason"] or "")) == (path.suffix != suffix)
    assert {row["status"] for row in embed(source, target, "--format", kind).values()} == {"skipped"}


def test_a_conversion_loses_no_file_and_names_what_it_flattens(source, target, tmp_path):
    put(source, "IMG.JPG")
    translucent = PHOTO.convert("RGBA")
    translucent.paste((0, 0, 0, 0), (0, 0, 40, 40))
    translucent.save(source / "IMG.png")
    assert "became white" in embed(source, target, "--format", "jpeg")["IMG.png"]["reason"]
    assert sorted(path.name for path in target.iterdir()) == ["IMG.JPG", "IMG.png.jpg"]
    assert min(Image.open(target / "IMG.png.jpg").getpixel((9, 9))) > 250
    embed(source / "IMG.png", tmp_path / "a.webp", "--format", "webp")
    assert Image.open(tmp_path / "a.webp").getpixel((9, 9))[3] == 0
    refuses(
        "embed",
        source / "IMG.png",
        "-o",
        tmp_path / "b.jpg",
        "--key",
        KEY,
        "--format",
        "webp",
        saying="mislead",
    )


def test_formats_that_are_only_searched(marked, source, target, tmp_path):
    marked.save(tmp_path / "a.png")
    tool("cjxl", "-q", 95, "-e", 3, tmp_path / "a.png", source / "a.jxl")
    marked.convert("L").save(source / "interlaced.gif", interlace=True)
    marked.save(source / "rgb.bmp")
    marked.convert("L").save(source / "palette.bmp")
    assert [(row["payload"], row["frame"], row["note"]) for row in detect(source).values()] == [
        (PAYLOAD, None, None)
    ] * 4
    assert all("not marked" in row["reason"] for row in embed(source, target).values())


def test_the_shadows_of_a_jpeg_xl_with_an_unusual_profile_are_searched(source, tmp_path):
    profile, curve_at = bytearray(PROFILE), PROFILE.index(b"para") + 12
    struct.pack_into(">I", profile, curve_at, round(2.3 * 65536))  # a gamma that has no standard name
    landscape(400, 300).point(lambda level: level // 24).save(tmp_path / "a.png", icc_profile=bytes(profile))
    embed(tmp_path / "a.png", tmp_path / "b.png")
    tool("cjxl", "-d", 1, "-e", 3, tmp_path / "b.png", source / "a.jxl")
    assert detect(source)["a.jxl"]["payload"] == PAYLOAD


def test_the_frame_that_holds_the_mark_is_named(marked, source, tmp_path):
    frames = [landscape(480, 360, 1), landscape(480, 360, 2), marked]
    for name, options in [("a.png", {"duration": 100}), ("a.tif", {}), ("a.webp", {"quality": 95})]:
        frames[0].save(source / name, save_all=True, append_images=frames[1:], **options)
    frames[0].convert("L").save(
        source / "a.gif", save_all=True, append_images=[frame.convert("L") for frame in frames[1:]]
    )
    tool("cjxl", "-q", 95, "-e", 3, source / "a.png", source / "a.jxl")
    for number, frame in enumerate(frames):
        frame.save(tmp_path / f"{number}.png")
    stills = sorted(tmp_path.glob("?.png"))
    tool("avifenc", "--speed", 10, "--min", 0, "--max", 8, *stills, source / "a.avif")
    tool("heif-enc", "-q", 80, "-p", "preset=ultrafast", *stills, "-o", source / "a.heic")
    assert {name: (row["payload"], row["frame"]) for name, row in detect(source).items()} == {
        path.name: (PAYLOAD, 3) for path in source.iterdir()
    }
    assert "in frame 3" in ringmark("detect", source / "a.gif", "--key", KEY).stdout
    Image.new("L", (64, 64)).save(
        tmp_path / "long.tif", save_all=True, append_images=[Image.new("L", (64, 64))] * 15 + [marked]
    )
    assert "first 16 frames" in detect(tmp_path / "long.tif", status=1)["."]["note"]


def encoded(image, kind, **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def test_what_decodes_of_a_damaged_file_is_searched(marked, source):
    files = {
        "a.jpg": encoded(marked, "JPEG", quality=92),
        "layered.jpg": encoded(marked, "JPEG", quality=92, progressive=True),
        "a.png": encoded(marked, "PNG"),
        "a.webp": encoded(marked, "WEBP", quality=95),
        "a.tif": encoded(marked, "TIFF"),
        "a.gif": encoded(marked.convert("L"), "GIF", interlace=False),
        "a.bmp": encoded(marked, "BMP"),
    }
    for name, data in files.items():
        (source / f"cut-{name}").write_bytes(data[: len(data) * 4 // 5])
    for name, garbage in [
        ("a.jpg", b"\xff\xd9"),
        ("layered.jpg", b"\xff\xd8\xff\xc0"),
        ("a.png", b"\xff" * 99),
    ]:
        at = len(files[name]) * 4 // 5
        (source / f"hit-{name}").write_bytes(files[name][:at] + garbage + files[name][at + len(garbage) :])
    for name, row in detect(source).items():
        assert row["payload"] == PAYLOAD and ("cut off" if "cut" in name else "") in row["note"], row


def test_a_file_with_all_its_pixels_is_marked(source, target, tmp_path):
    png = encoded(PHOTO, "PNG")
    (source / "no end.png").write_bytes(png[:-12])
    (source / "wrong end.png").write_bytes(png[:-1] + b"?")
    (source / "wrong sum.png").write_bytes(png[:-13] + bytes([png[-13] ^ 1]) + png[-12:])
    (source / "a.webp").write_bytes(encoded(PHOTO, "WEBP", quality=90, exif=b"II*\0" + bytes(99))[:-20])
    PHOTO.save(tmp_path / "a.jpg", quality=90)
    (source / "a.jpg").write_bytes(
        tool("jpegtran", "-restart", 1, tmp_path / "a.jpg").replace(b"\xff\xd2", b"\xff\xd6", 1)
    )
    for name, row in embed(source, target).items():
        assert row["status"] == "marked" and row["reason"] and psnr(tmp_path / "a.jpg", target / name) > 33, (
            row
        )
    assert [row["note"] for row in detect(target).values()] == [None] * 5


def test_the_summary_says_when_nothing_could_be_searched(source):
    (source / "a.jpg").write_bytes(encoded(PHOTO, "JPEG")[:100])
    assert "nothing could be searched" in ringmark("detect", source, "--key", KEY, status=2).stderr
    (source / "a.jpg").rename(source / "notes.txt").write_text("no picture")
    assert "nothing could be searched" in ringmark("detect", source, "--key", KEY, status=1).stderr


def test_the_pixel_limit_holds_for_every_format(source, tmp_path):
    PHOTO.save(tmp_path / "a.png")
    PHOTO.save(source / "a.bmp")
    PHOTO.save(source / "a.gif")
    tool("cjxl", "-e", 1, tmp_path / "a.png", source / "a.jxl")
    tool("avifenc", "--speed", 10, tmp_path / "a.png", source / "a.avif")
    tool("heif-enc", "-p", "preset=ultrafast", tmp_path / "a.png", "-o", source / "a.heic")
    assert all(
        "320x256 is over the limit" in row["error"]
        for row in detect(source, "--max-pixels", 320 * 256 - 1, status=2).values()
    )
    assert not any(row["error"] for row in detect(source, "--max-pixels", 320 * 256, status=1).values())
