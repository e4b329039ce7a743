"""Pixels go to libringmark-image in an uncompressed TIFF, and so get all that files get, such as the read-back."""

from __future__ import annotations

import struct
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ringmark._arrays import Array
from ringmark._errors import ArgumentError

HEADER_SIZE = 8  # which the pixels follow, in our files and in libtiff's
GREY, RGB, CMYK = 1, 2, 5
PILLOW_MODES = ("L", "LA", "RGB", "RGBA", "CMYK", "I;16")


def tiff_of(pixels: Array, is_cmyk: bool = False) -> bytes:
    channels = pixels.shape[2] if pixels.ndim == 3 else 1
    if pixels.ndim not in (2, 3) or not 1 <= channels <= 4 or not pixels.size:
        raise ArgumentError(
            f"an image has the shape (height, width) or (height, width, 1 to 4 channels), not {pixels.shape}"
        )
    if pixels.dtype.kind != "u" or pixels.itemsize > 2:
        raise ArgumentError(
            f"an image holds uint8 or uint16, not {pixels.dtype}: round it to the type that you will store"
        )
    tags = {
        256: pixels.shape[1],
        257: pixels.shape[0],
        258: 8 * pixels.itemsize,
        262: CMYK if is_cmyk else GREY if channels < 3 else RGB,
        273: HEADER_SIZE,
        277: channels,
        279: pixels.nbytes,
    }
    if channels in (2, 4) and not is_cmyk:
        tags[338] = 2  # the last channel is alpha
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    samples = np.ascontiguousarray(pixels, pixels.dtype.newbyteorder("<"))
    return b"".join(
        [
            b"II*\0",
            struct.pack("<I", HEADER_SIZE + pixels.nbytes),
            samples.data,
            struct.pack("<H", len(tags)),
            entries,
            bytes(4),
        ]
    )


def pixels_in(tiff: bytes, like: Array) -> Array:
    return (
        np.frombuffer(tiff, like.dtype.newbyteorder("<"), like.size, HEADER_SIZE)
        .reshape(like.shape)
        .astype(like.dtype)
    )


def encode_pillow(image: Any) -> tuple[bytes, Callable[[bytes], Any]]:
    if image.mode not in PILLOW_MODES:
        if image.mode == "F":
            raise ArgumentError(
                "an image of floats cannot be marked: round it to the mode that you will store"
            )
        has_alpha = image.mode in ("PA", "RGBa") or "transparency" in image.info
        image = (
            image.convert("I").convert("I;16")
            if image.mode.startswith("I")
            else image.convert("RGBA" if has_alpha else "L" if image.mode == "1" else "RGB")
        )
    pixels = np.asarray(image)

    def restore(tiff: bytes) -> Any:
        marked = sys.modules["PIL.Image"].frombytes(image.mode, image.size, pixels_in(tiff, pixels).tobytes())
        marked.info.update(image.info)
        return marked

    return tiff_of(pixels, image.mode == "CMYK"), restore


def is_pillow(image: object) -> bool:
    return "PIL.Image" in sys.modules and isinstance(image, sys.modules["PIL.Image"].Image)


def encode(image: object) -> tuple[bytes, Callable[[bytes], Any]]:
    """A file's bytes, and the way from those of its marked copy back to an image of the same kind."""
    if isinstance(image, bytes | bytearray | memoryview):
        return bytes(image), bytes
    if isinstance(image, np.ndarray):
        return tiff_of(image), lambda tiff: pixels_in(tiff, image)
    if is_pillow(image):
        return encode_pillow(image)
    raise ArgumentError(
        f"an image is a file's bytes, a NumPy array or a Pillow image, not {type(image).__name__}; embed_folder() and detect_folder() take paths"
    )


def is_batch(images: object) -> bool:
    return isinstance(images, list | tuple) or (isinstance(images, np.ndarray) and images.ndim == 4)
