"""Pillow's images, each treated as the library treats the same picture in a file."""

from __future__ import annotations

import itertools
from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ringmark._errors import ArgumentError, FormatError, SkippedError
from ringmark._sources import Source, array_from, source_of_array

KEPT_MODES = ("L", "LA", "RGB", "RGBA", "CMYK")
# What Pillow raises for a file that is damaged, or has been closed.
READ_ERRORS = (OSError, SyntaxError, ValueError, AttributeError)
TIFF_SUBFILE_TYPE, TIFF_REDUCED_IMAGE = 254, 1
MAX_SAMPLE = 2**16 - 1
ALPHA_NOTE = "its transparent colours became an alpha channel"


def common_mode(image: Image.Image) -> str:
    if image.mode in KEPT_MODES:
        return image.mode
    if image.mode in ("1", "La"):
        return "L" if image.mode == "1" else "LA"
    has_clear_entries = image.palette is not None and (
        image.palette.mode == "RGBA" or "transparency" in image.info
    )
    return "RGBA" if image.mode in ("PA", "RGBa") or has_clear_entries else "RGB"


def with_alpha(pixels: NDArray[np.unsignedinteger], clear_colour: object) -> NDArray[np.unsignedinteger]:
    is_opaque = (np.atleast_3d(pixels) != np.asarray(clear_colour)).any(axis=2)
    return np.dstack([pixels, is_opaque.astype(pixels.dtype) * np.iinfo(pixels.dtype).max]).astype(
        pixels.dtype
    )


def source_of_8_bits(image: Image.Image) -> Source:
    mode = common_mode(image)
    converted = image if mode == image.mode else image.convert(mode)
    pixels, info = np.asarray(converted), dict(converted.info)
    info.pop("transparency", None)
    clear_colour = image.info.get("transparency")
    if clear_colour is not None and mode in (
        "L",
        "RGB",
    ):  # the mark would move pixels off that colour, and onto it
        pixels = with_alpha(pixels, 255 if image.mode == "1" and clear_colour else clear_colour)
        mode += "A"
    size = image.size

    def restore(data: bytes) -> Image.Image:
        marked = Image.frombytes(mode, size, data)
        marked.info.update(info)
        return marked

    gains_alpha = clear_colour is not None and mode != image.mode
    return source_of_array(pixels, is_cmyk=mode == "CMYK")._replace(
        restore=restore, note=ALPHA_NOTE if gains_alpha else None
    )


def source_of_wide_grey(image: Image.Image) -> Source:
    samples, info = np.asarray(image), dict(image.info)
    if samples.min() < 0 or samples.max() > MAX_SAMPLE:
        return Source(
            error=SkippedError(
                f"its samples run from {samples.min()} to {samples.max()}, which 16 unsigned bits cannot hold"
            )
        )
    clear_grey, size = info.get("transparency"), image.size
    pixels = (
        samples.astype(np.uint16) if clear_grey is None else with_alpha(samples.astype(np.uint16), clear_grey)
    )

    def restore(data: bytes) -> Image.Image:
        grey = np.atleast_3d(array_from(data, pixels))[..., 0].astype("<u2")
        if clear_grey is not None:  # Pillow has no alpha at 16 bits, so just the same pixels get that grey
            grey[grey == clear_grey] ^= 1
            grey[pixels[..., 1] == 0] = clear_grey
        marked = Image.frombytes("I;16", size, grey.tobytes())
        marked.info.update(info)
        return marked

    return source_of_array(pixels)._replace(restore=restore)


def source_of_frame(image: Image.Image) -> Source:
    if image.mode == "F":
        raise ArgumentError("images of floats cannot be marked: round to the mode that you will store")
    if 0 in image.size:
        raise ArgumentError(f"images must have pixels, but one has the size {image.size}")
    try:
        image.load()
    except READ_ERRORS as error:
        return Source(error=FormatError(f"Pillow cannot read it: {error}"))
    return source_of_wide_grey(image) if image.mode.startswith("I") else source_of_8_bits(image)


def later_frames(image: Image.Image) -> Generator[Source, None, None]:
    """The image is back at its own frame once this is closed."""
    position = image.tell()
    try:
        for number in itertools.count(1):
            image.seek(number)
            yield source_of_frame(image)
    except EOFError:
        pass
    except READ_ERRORS as error:
        yield Source(error=FormatError(f"Pillow cannot read it: {error}"))
    finally:
        if image.tell() != position:
            image.seek(position)


def has_later_frames(image: Image.Image) -> bool:
    """An image that has been moved to some frame stands for that alone. Views and layers are no frames."""
    try:
        return (
            image.format not in ("MPO", "PSD") and image.tell() == 0 and getattr(image, "is_animated", False)
        )
    except READ_ERRORS:
        return False


def has_only_a_thumbnail(image: Image.Image) -> bool:
    try:
        if image.format != "TIFF" or getattr(image, "n_frames", 1) != 2:
            return False
        image.seek(1)
        kind = image.getexif().get(TIFF_SUBFILE_TYPE)
        image.seek(0)
    except READ_ERRORS:
        return False
    return kind == TIFF_REDUCED_IMAGE


def source_of(image: Image.Image) -> Source:
    source = source_of_frame(image)
    if not has_later_frames(image):
        return source
    if has_only_a_thumbnail(image):
        return source._replace(note="its thumbnail was dropped")
    return source._replace(later_frames=lambda: later_frames(image))
