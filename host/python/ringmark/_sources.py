"""An image as libringmark-image takes it."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from ringmark import _checks, _native
from ringmark._arrays import Array
from ringmark._errors import ArgumentError, Error

LAYOUTS_BY_CHANNELS = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}


class Source(NamedTuple):
    data: bytes = b""
    pixel_format: _native.PixelFormat | None = None
    restore: Callable[[bytes], object] = bytes  # from the marked data to an image of the same kind
    # The library finds out the rest from a file, but cannot from pixels.
    error: Error | None = None  # why it can be neither marked nor searched
    note: str | None = None  # what marking changes besides
    later_frames: Callable[[], Generator[Source, None, None]] | None = (
        None  # which are searched, and forbid marking
    )


def array_from(data: bytes, like: Array) -> Array:
    return np.frombuffer(data, like.dtype.newbyteorder("=")).reshape(like.shape).astype(like.dtype)


def source_of_array(pixels: Array, is_cmyk: bool = False) -> Source:
    _checks.refuse_mask("images", pixels)
    channels = pixels.shape[2] if pixels.ndim == 3 else 1
    if pixels.ndim not in (2, 3) or channels not in LAYOUTS_BY_CHANNELS or not pixels.size:
        raise ArgumentError(
            f"images have the shape (height, width) or (height, width, 1 to 4 channels), not {pixels.shape}"
        )
    if pixels.dtype.kind != "u" or pixels.itemsize > 2:
        raise ArgumentError(
            f"images hold uint8 or uint16, not {pixels.dtype}: round to the type that you will store"
        )
    layout = _native.LAYOUTS["CMYK" if is_cmyk else LAYOUTS_BY_CHANNELS[channels]]
    return Source(
        pixels.astype(pixels.dtype.newbyteorder("="), copy=False).tobytes(),
        (pixels.shape[1], pixels.shape[0], layout, 8 * pixels.itemsize),
        lambda marked: array_from(marked, pixels),
    )
