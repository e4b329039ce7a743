"""Files' bytes, NumPy arrays and Pillow images, as libringmark-image takes them."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ringmark import _native
from ringmark._arrays import Array
from ringmark._errors import ArgumentError

LAYOUTS_BY_CHANNELS = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}
PILLOW_MODES = ("L", "LA", "RGB", "RGBA", "CMYK", "I;16")


class Source(NamedTuple):
    data: bytes
    pixel_format: _native.PixelFormat | None
    restore: Callable[[bytes], Any]  # from the marked data to an image of the same kind


def source_of_array(pixels: Array, is_cmyk: bool = False) -> Source:
    channels = pixels.shape[2] if pixels.ndim == 3 else 1
    if pixels.ndim not in (2, 3) or not 1 <= channels <= 4 or not pixels.size:
        raise ArgumentError(
            f"an image has the shape (height, width) or (height, width, 1 to 4 channels), not {pixels.shape}"
        )
    if pixels.dtype.kind != "u" or pixels.itemsize > 2:
        raise ArgumentError(
            f"an image holds uint8 or uint16, not {pixels.dtype}: round it to the type that you will store"
        )
    native = pixels.dtype.newbyteorder("=")
    layout = _native.LAYOUTS["CMYK" if is_cmyk else LAYOUTS_BY_CHANNELS[channels]]
    return Source(
        pixels.astype(native, copy=False).tobytes(),
        (pixels.shape[1], pixels.shape[0], layout, 8 * pixels.itemsize),
        lambda marked: np.frombuffer(marked, native).reshape(pixels.shape).astype(pixels.dtype),
    )


def source_of_pillow(image: Any) -> Source:
    if image.mode not in PILLOW_MODES:
        if image.mode == "F":
            raise ArgumentError(
                "an image of floats cannot be marked: round it to the mode that you will store"
            )
        has_alpha = image.mode in ("PA", "RGBa") or "transparency" in image.info
        if image.mode.startswith("I"):
            image = image.convert("I").convert("I;16")
        elif has_alpha:
            image = image.convert("RGBA")
        else:
            image = image.convert("L" if image.mode == "1" else "RGB")
    pixels = source_of_array(np.asarray(image), is_cmyk=image.mode == "CMYK")

    def restore(data: bytes) -> Any:
        marked = sys.modules["PIL.Image"].frombytes(image.mode, image.size, pixels.restore(data).tobytes())
        marked.info.update(image.info)
        return marked

    return pixels._replace(restore=restore)


def is_pillow(image: object) -> bool:
    return "PIL.Image" in sys.modules and isinstance(image, sys.modules["PIL.Image"].Image)


def source_of(image: object) -> Source:
    if isinstance(image, bytes | bytearray | memoryview):
        return Source(bytes(image), None, bytes)
    if isinstance(image, np.ndarray):
        return source_of_array(image)
    if is_pillow(image):
        return source_of_pillow(image)
    raise ArgumentError(
        f"an image is a file's bytes, a NumPy array or a Pillow image, not {type(image).__name__}; embed_folder() and detect_folder() take paths"
    )


def is_batch(images: object) -> bool:
    return isinstance(images, list | tuple) or (isinstance(images, np.ndarray) and images.ndim == 4)
