"""Butteraugli's distance at a picture's worst place, by libjxl's tool. About 1 is just noticeable."""

import tempfile

from command import tool


def worst_distance(original, changed):
    """Of two Pillow images, whose samples are taken for sRGB."""
    with tempfile.TemporaryDirectory() as folder:
        paths = f"{folder}/original.ppm", f"{folder}/changed.ppm"
        for image, path in zip((original, changed), paths):
            image.convert("RGB").save(path)
        return float(tool("butteraugli_main", *paths).split()[0])
