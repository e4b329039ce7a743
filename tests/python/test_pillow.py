"""A Pillow image fares as the same picture does in a file's bytes."""

import io

import command
import numpy as np
import pytest
import ringmark
from make_samples import landscape
from PIL import Image

KEY = ringmark.Key.load(command.KEY)
PICTURE, OTHER = landscape(384, 256, 17), landscape(384, 256, 18)


def file_of(image, kind, **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def opened(file):
    return Image.open(io.BytesIO(file))


def with_frames(kind, *frames):
    return file_of(frames[0], kind, save_all=True, append_images=frames[1:], lossless=True)


@pytest.mark.parametrize("mode, clear", [("RGB", (255, 255, 255)), ("L", 255), ("P", 0)])
def test_a_transparent_colour_becomes_alpha(mode, clear):
    image = PICTURE.convert(mode)
    image.paste(clear, (0, 0, 384, 50))
    file = file_of(image, "PNG", transparency=clear)
    as_bytes, as_pillow = ringmark.embed_each([file, opened(file)], KEY)
    saved = np.asarray(opened(file_of(as_pillow.image, "PNG")).convert("RGBA"))
    assert (saved == np.asarray(opened(as_bytes.image).convert("RGBA"))).all()
    assert (saved[:50, :, 3] == 0).all() and as_pillow.note in as_bytes.note


def test_a_transparent_grey_of_16_bits_stays_on_the_same_pixels():
    samples = np.asarray(PICTURE.convert("L")).astype(np.uint16) * np.uint16(257)
    clear = int(np.median(samples))
    samples[:50] = clear
    image = Image.fromarray(samples)
    image.info["transparency"] = clear
    marked = ringmark.embed(image, KEY)
    assert (
        marked.info["transparency"] == clear and ((np.asarray(marked) == clear) == (samples == clear)).all()
    )
    assert ringmark.detect(marked, KEY)


def test_a_palettes_own_alpha_is_kept():
    image = PICTURE.convert("RGBA")
    image.paste((0, 0, 0, 0), (0, 0, 384, 50))
    assert (np.asarray(ringmark.embed(image.quantize(), KEY))[:50, :, 3] == 0).all()


@pytest.mark.parametrize("kind", ["TIFF", "PNG", "WEBP"])
def test_frames_are_searched_and_not_marked(kind):
    file = with_frames(kind, OTHER, ringmark.embed(PICTURE, KEY, text="second"))
    image = opened(file)
    finds = ringmark.detect([file, image], KEY, search="quick")
    assert [(find.text, find.frame) for find in finds] == [("second", 2)] * 2 and image.tell() == 0
    assert [result.status for result in ringmark.embed_each([file, image], KEY)] == ["skipped"] * 2


def test_only_the_first_frames_are_searched():
    file = with_frames("TIFF", *[OTHER] * 16, ringmark.embed(PICTURE, KEY))
    as_bytes, as_pillow = ringmark.detect([file, opened(file)], KEY, search="quick")
    assert as_pillow == as_bytes and "first 16 frames" in as_pillow.note


def test_a_frame_that_was_chosen_stands_alone():
    image = opened(with_frames("TIFF", OTHER, PICTURE))
    assert ringmark.embed(image.copy(), KEY).tobytes() == ringmark.embed(OTHER, KEY).tobytes()
    image.seek(1)
    assert ringmark.embed(image, KEY).tobytes() == ringmark.embed(PICTURE, KEY).tobytes()


def test_the_main_view_of_an_mpo_is_marked():
    assert ringmark.detect(ringmark.embed(opened(with_frames("MPO", PICTURE, OTHER)), KEY), KEY)


@pytest.mark.parametrize("factor", [500, -1])
def test_samples_beyond_16_bits_are_not_clipped(factor):
    image = Image.fromarray(np.asarray(PICTURE.convert("L")).astype(np.int32) * factor)
    both = [file_of(image, "TIFF"), image]
    assert [result.status for result in ringmark.embed_each(both, KEY)] == ["skipped"] * 2
    assert [type(find.error) for find in ringmark.detect_each(both, KEY)] == [ringmark.SkippedError] * 2


@pytest.mark.parametrize("dtype", ["<i4", ">u2"])
def test_samples_of_16_bits_are_marked_whole(dtype):
    samples = np.asarray(PICTURE.convert("L")).astype(np.uint16) * np.uint16(257)
    marked = ringmark.embed(Image.fromarray(samples.astype(dtype)), KEY)
    assert (np.asarray(marked) == ringmark.embed(samples, KEY)).all()


def test_a_damaged_file_fails_alone():
    cut = file_of(PICTURE, "PNG")[:9999]
    results = ringmark.embed_each([cut, opened(cut), PICTURE], KEY)
    assert [type(result.error) for result in results] == [ringmark.FormatError] * 2 + [type(None)]
