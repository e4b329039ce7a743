"""A marked file differs from its original by the mark alone. Outside tools make the files and inspect them."""

import io
import json
import struct
import zlib

import numpy as np
import pytest
from command import PAYLOAD, detect, embed, psnr, tool
from jpeg_index import two_pictures
from make_samples import landscape
from PIL import Image, ImageCms, ImageOps, JpegImagePlugin, PngImagePlugin

PHOTO = landscape(403, 301)
PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
STRUCTURE = "%m %wx%h %z %[channels] %[interlace] %[orientation] %C"


@pytest.fixture
def convert(source, tmp_path):
    PHOTO.save(tmp_path / "opaque.png")
    translucent = PHOTO.copy()
    translucent.putalpha(
        Image.linear_gradient("L").resize(PHOTO.size).point(lambda level: max(0, 3 * level - 60))
    )
    translucent.save(tmp_path / "alpha.png")

    def make(name, options="", base="opaque", prefix=""):
        tool("convert", tmp_path / f"{base}.png", *options.split(), f"{prefix}{source / name}")

    return make


def mark_all(source, target, min_psnr=41):
    report, found = embed(source, target), detect(target)
    for path in source.iterdir():
        assert report[path.name]["status"] == "marked", report[path.name]
        assert found[path.name]["payload"] == PAYLOAD
        shown = [
            io.BytesIO(
                tool("convert", f"{folder / path.name}[0]", "-colorspace", "sRGB", "-depth", 8, "ppm:-")
            )
            for folder in (source, target)
        ]
        assert psnr(*shown) > min_psnr, path.name
    return report


def assert_same(source, target, look, names=None):
    for name in names or [path.name for path in source.iterdir()]:
        assert look(target / name) == look(source / name), name


def structure(path):
    return tool("identify", "-format", STRUCTURE, path)


def alpha(path):
    return tool("convert", path, "-alpha", "on", "-alpha", "extract", "-depth", 16, "gray:-")


def test_jpeg_kinds(source, target, convert):
    for sampling in ("1x1", "2x1", "1x2", "2x2", "4x1"):
        convert(f"{sampling}.jpg", f"-quality 90 -sampling-factor {sampling}")
    convert("progressive.JPEG", "-quality 90 -interlace JPEG")
    convert("grey.jpg", "-quality 90 -colorspace Gray")
    convert("ycck.jpg", "-quality 92 -colorspace CMYK")
    convert("jpeg named.png", "-quality 100", prefix="jpg:")
    PHOTO.convert("CMYK").save(source / "cmyk.jpg", quality=92)
    (source / "arithmetic.jpg").write_bytes(tool("jpegtran", "-arithmetic", source / "2x2.jpg"))
    (source / "restarts.jpg").write_bytes(tool("jpegtran", "-restart", 1, source / "2x2.jpg"))
    PHOTO.save(source.parent / "photo.ppm")
    (source / "rgb.jpg").write_bytes(tool("cjpeg", "-rgb", "-quality", 92, source.parent / "photo.ppm"))
    mark_all(source, target)
    assert_same(source, target, structure)
    assert_same(source, target, lambda path: (Image.open(path).quantization, Image.open(path).layer))
    assert (
        np.median([(target / path.name).stat().st_size / path.stat().st_size for path in source.iterdir()])
        < 1.15
    )


def test_jpeg_chroma_is_not_compressed_again(source, target):
    PHOTO.save(source / "a.jpg", quality=75)
    report = mark_all(source, target)
    assert report["a.jpg"]["psnr"] == pytest.approx(psnr(source / "a.jpg", target / "a.jpg"), abs=0.7)

    def chroma(path):
        image = Image.open(path)
        image.draft("YCbCr", None)
        return JpegImagePlugin.get_sampling(image), image.mode, np.asarray(image)[..., 1:].tobytes()

    assert_same(source, target, chroma)


def test_png_kinds(source, target, convert):
    for depth in (8, 16):
        for kind, options in [(0, "-colorspace Gray"), (2, ""), (4, "-colorspace Gray"), (6, "")]:
            layout = f"{options} -depth {depth} -define png:bit-depth={depth} -define png:color-type={kind}"
            convert(
                f"{kind}-{depth}.png",
                f"{layout} -interlace {'PNG' if kind + depth in (8, 10, 22) else 'None'}",
                "alpha" if kind & 4 else "opaque",
            )
    mark_all(source, target)
    assert_same(source, target, lambda path: path.read_bytes()[:33])
    assert_same(source, target, alpha)


def test_png_kinds_that_must_widen(source, target, convert):
    PHOTO.quantize(200).save(source / "palette.png", transparency=bytes([0, 128]))
    PHOTO.quantize(16).save(source / "palette-4.png", bits=4)
    PHOTO.save(source / "colour key.png", transparency=PHOTO.getpixel((9, 9)))
    convert("grey-1.png", "-colorspace Gray -threshold 50% -depth 1")
    convert("grey-4.png", "-colorspace Gray -depth 4 -define png:color-type=0 -define png:bit-depth=4")
    report = mark_all(source, target)
    assert "true colour" in report["palette.png"]["reason"] and "8 bits" in report["grey-1.png"]["reason"]
    assert_same(source, target, alpha)


def test_webp_kinds(source, target, convert):
    for base in ("opaque", "alpha"):
        convert(f"lossy-{base}.webp", "-quality 80", base)
        convert(f"lossless-{base}.webp", "-define webp:lossless=true", base)
    mark_all(source, target, 38)
    assert_same(
        source, target, lambda path: (structure(path), alpha(path), b"VP8L" in path.read_bytes()[:64])
    )
    assert all((target / path.name).stat().st_size < 2 * path.stat().st_size for path in source.iterdir())


def test_tiff_kinds(source, target, convert):
    for compression in ("None", "LZW", "Zip", "RLE", "JPEG"):
        convert(f"{compression}.tif", f"-compress {compression}")
    convert("ycbcr.tif", "-colorspace YCbCr -compress JPEG")
    convert("deep.tif", "-depth 16 -define tiff:endian=msb", "alpha")
    convert("premultiplied.tif", "-define tiff:alpha=associated", "alpha")
    convert("tiled.tif", "-define tiff:tile-geometry=128x64")
    convert("planar.tif", "-interlace Plane -depth 16")
    convert("grey.tif", "-colorspace Gray -orient RightTop")
    convert("negative.tif", "-colorspace Gray -define quantum:polarity=min-is-white")
    convert("cmyk.tif", "-colorspace CMYK")
    convert("big.tif", prefix="TIFF64:")
    kept = [path.name for path in source.iterdir() if path.name != "planar.tif"]
    convert("palette.tif", "-colors 200 -type Palette")
    convert("fax.tif", "-threshold 50% -compress Group4")
    mark_all(source, target, 36)
    assert_same(source, target, structure, kept)
    assert_same(source, target, alpha)


def metadata(path):
    """All that ExifTool can find, but for where things lie in the file."""
    tags = json.loads(
        tool(
            "exiftool",
            "-j",
            "-G1",
            "-a",
            "-u",
            "-b",
            "--System:all",
            "--*Offset*",
            "--Strip*",
            "--RowsPerStrip",
            "--Predictor",
            path,
        )
    )[0]
    return {name: value for name, value in tags.items() if name != "SourceFile"}


def test_metadata_survives(source, target):
    texts = PngImagePlugin.PngInfo()
    texts.add_text("Comment", "packed " * 50, zip=True)
    texts.add_itxt("Title", "Zoë's hills")
    texts.add(b"gAMA", struct.pack(">I", 45455))
    texts.add(b"prVt", b"a private chunk", after_idat=True)
    for name in ("a.jpg", "a.png", "a.webp", "a.tif"):
        PHOTO.save(source / name, icc_profile=PROFILE, pnginfo=texts, dpi=(300, 300))
    tool(
        "exiftool",
        "-overwrite_original",
        "-Orientation#=6",
        "-EXIF:Artist=Test",
        "-EXIF:ISO=200",
        "-GPSLatitude=51.5",
        "-InteropIndex=R98",
        "-XMP:Rights=Test",
        "-IPTC:Keywords=hills",
        "-Comment=A comment",
        source,
    )
    mark_all(source, target, 38)
    assert all(
        {"IFD0:Orientation", "GPS:GPSLatitude", "XMP-dc:Rights", "ICC_Profile:ProfileDescription"}
        <= set(metadata(path))
        for path in target.iterdir()
    )
    assert_same(source, target, metadata)
    assert b"a private chunk" in (target / "a.png").read_bytes()


def test_the_mark_reads_in_every_orientation(source, target):
    for orientation in range(1, 9):
        exif = Image.Exif()
        exif[0x112] = orientation
        PHOTO.save(source / f"{orientation}.jpg", quality=90, exif=exif)
    embed(source, target)
    for path in list(target.iterdir()):
        ImageOps.exif_transpose(Image.open(path)).save(path.with_suffix(".png"))
    assert [row["payload"] for row in detect(target).values()] == [PAYLOAD] * 16


def test_what_follows_a_phone_jpeg_survives(source, target):
    clip = b"\0\0\0\x18ftypmp42" + bytes(range(256)) * 4
    (source / "a.jpg").write_bytes(two_pictures(PHOTO, 0) + clip)
    mark_all(source, target)
    assert (target / "a.jpg").read_bytes().endswith(clip)
    gain_map = tool("exiftool", "-b", "-MPImage2", target / "a.jpg")
    assert gain_map.startswith(b"\xff\xd8") and (source / "a.jpg").read_bytes().endswith(gain_map + clip)


def test_what_is_skipped(source, target):
    for name in ("moving.png", "moving.webp", "pages.tif", "moving.gif"):
        PHOTO.save(source / name, save_all=True, append_images=[ImageOps.flip(PHOTO)])
    PHOTO.convert("F").save(source / "float.tif")
    PHOTO.save(source / "raw.dng", "TIFF", tiffinfo={50706: b"\1\4\0\0"})
    (source / "clip.mov").write_bytes(b"\0\0\0\x18ftypqt  " + bytes(50))
    (source / "notes.txt").write_text("nothing to see")
    reasons = {
        "moving.png": "animation",
        "moving.webp": "animation",
        "pages.tif": "pages",
        "moving.gif": "GIF",
        "float.tif": "floating-point",
        "raw.dng": "raw",
        "clip.mov": "video",
        "notes.txt": "not a JPEG",
    }
    report = embed(source, target)
    assert {
        name: (row["status"], reasons[name] in row["reason"]) for name, row in report.items()
    } == dict.fromkeys(reasons, ("skipped", True))
    assert not target.exists()


def test_a_cut_off_image_fails(source, target):
    for name, options in [
        ("a.jpg", {}),
        ("b.jpg", {"progressive": True}),
        ("a.png", {}),
        ("a.webp", {}),
        ("a.tif", {}),
        ("b.tif", {"compression": "tiff_lzw"}),
    ]:
        PHOTO.save(source / name, **options)
        whole = (source / name).read_bytes()
        (source / name).write_bytes(whole[: len(whole) * 3 // 4])
    (source / "empty.jpg").touch()
    for name, row in embed(source, target, status=2).items():
        assert row["status"] == "failed" and ("empty" if name == "empty.jpg" else "cut off") in row["reason"]
    assert all(row["error"] or row["note"] for row in detect(source, status=2).values())
    assert not target.exists()


def test_the_pixel_limit_is_checked_from_the_header(source, target):
    PHOTO.save(source / "a.png")
    data = (source / "a.png").read_bytes()
    header = b"IHDR" + struct.pack(">II", 60000, 60000) + data[24:29]
    (source / "bomb.png").write_bytes(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])
    assert "--max-pixels" in embed(source, target, "--max-pixels", 403 * 301 - 1, status=2)["a.png"]["reason"]
    report = embed(source, target, status=2)
    assert report["a.png"]["status"] == "marked" and "60000x60000" in report["bomb.png"]["reason"]
