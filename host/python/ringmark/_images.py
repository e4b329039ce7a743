"""Tells apart what the parameter `images` may be: a file's bytes, a NumPy array, a Pillow image, or a batch of those."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping

import numpy as np

from ringmark._arrays import Array
from ringmark._checks import BYTES
from ringmark._errors import ArgumentError
from ringmark._sources import LAYOUTS_BY_CHANNELS, Source, source_of_array


def source_of(image: object) -> Source:
    if isinstance(image, Source):
        return image
    if isinstance(image, BYTES):
        return Source(bytes(image))
    if isinstance(image, np.ndarray):
        return source_of_array(image)
    if "PIL.Image" in sys.modules:  # Pillow is optional
        from PIL.Image import Image

        from ringmark import _pillow

        if isinstance(image, Image):
            return _pillow.source_of(image)
    raise ArgumentError(
        f"images are files' bytes, NumPy arrays or Pillow images, not {type(image).__name__}; "
        "embed_folder() and detect_folder() take paths"
    )


def is_file(image: object) -> bool:
    return isinstance(image, BYTES) or (isinstance(image, Source) and image.pixel_format is None)


def is_batch(images: object) -> bool:
    """For embed() and detect(), which also take a single image."""
    return isinstance(images, list | tuple) or (isinstance(images, np.ndarray) and images.ndim == 4)


def is_one_picture(array: Array) -> bool:
    if array.dtype == object:
        return array.ndim == 0
    return array.ndim < 3 or (array.ndim == 3 and array.shape[2] in LAYOUTS_BY_CHANNELS)


def batch_of(images: object) -> Iterable[object]:
    """Refuses what Python can iterate over, but not image by image."""
    if isinstance(images, np.ndarray):
        if is_one_picture(images):
            raise ArgumentError(
                f"images takes a batch, not one array of the shape {images.shape}: put it in a list"
            )
        return list(images)
    if not isinstance(images, Iterable) or isinstance(images, (str, Mapping, *BYTES)):
        raise ArgumentError(f"images takes a batch, such as a list, not {type(images).__name__}")
    return images
