"""The table of robustness.py that tells how well a mark hides."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from butteraugli import worst_distance
from edits import scale
from measure import CORES, table
from PIL import Image, ImageOps

SIZES = {"0.3 megapixels": 300_000, "1.5 megapixels": 1_500_000, "Full size": None}
SOURCES = {"lossless": ("tif", {}), "JPEG 90": ("jpg", {"quality": 90})}


def resized(photo, pixels):
    """None if the photo is too small for that size."""
    image = ImageOps.exif_transpose(Image.open(photo)).convert("RGB")
    if pixels and pixels > image.width * image.height:
        return None
    return scale(image, (pixels / image.width / image.height) ** 0.5) if pixels else image


def distance(marker, photo, pixels, suffix, options):
    """None if the photo is too small for that size, or takes no mark."""
    image = resized(photo, pixels)
    if image is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        original, marked = Path(folder, f"original.{suffix}"), Path(folder, f"marked.{suffix}")
        image.save(original, **options)
        marker.embed(original, marked)
        return worst_distance(Image.open(original), Image.open(marked)) if marked.exists() else None


def row(marker, photos, size, source):
    with ThreadPoolExecutor(CORES) as pool:
        measured = pool.map(lambda photo: distance(marker, photo, SIZES[size], *SOURCES[source]), photos)
        distances = {photo.name: value for photo, value in zip(photos, measured) if value is not None}
    if not distances:
        return [size, source, "0", None, None, None, ""]
    figures = np.percentile(list(distances.values()), [50, 90, 100], method="inverted_cdf")
    return [size, source, str(len(distances)), *figures, max(distances, key=distances.get)]


def show_visibility(marker, photos):
    table(
        "Butteraugli's distance at the worst place",
        ["Size", "Source", "Photos", "Median", "Nine in ten", "Highest", "In"],
        (row(marker, photos, size, source) for source in SOURCES for size in SIZES),
    )
