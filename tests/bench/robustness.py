"""How often a mark survives each edit, on any folder of photos. Pillow makes the edits."""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
from edits import EDITS, Edit, crop, recode, scale
from measure import PHOTOS, RINGMARK, run, table
from open_tool import OpenTool
from PIL import Image, ImageOps
from scipy.ndimage import uniform_filter

PAYLOADS = {"64 bits": "0123456789abcdef", "128 bits": "123e4567e89b12d3a456426614174000"}
LARGE_PIXELS = 2_000_000
WEB_COPY = Edit(
    "2 megapixels or more, reduced to 1080 wide, JPEG 80",
    lambda image, _: recode(scale(image, 1080 / image.width), "JPEG", 80),
)
HALVED = Edit("JPEG 75 in, JPEG out, then halved", lambda image, _: scale(image, 0.5))
RING_EDITS = [
    *EDITS[:2],
    Edit("Halved", HALVED.apply),
    Edit("Rotated 2°", lambda image, _: image.rotate(2, Image.BICUBIC)),
    Edit("10% cut from width and height", lambda image, number: crop(image, 0.81, number)),
]


def similarity(first, second):
    """PSNR over the colours, and SSIM of the luma in windows of 7 by 7."""
    error = np.mean((np.asarray(first, np.float32) - np.asarray(second, np.float32)) ** 2)
    x, y = (np.asarray(image.convert("L"), float) for image in (first, second))
    mx, my, xx, yy, xy = (uniform_filter(z, 7)[3:-3, 3:-3] for z in (x, y, x * x, y * y, x * y))
    low, high, sample = (0.01 * 255) ** 2, (0.03 * 255) ** 2, 49 / 48
    ssim = (
        (2 * mx * my + low)
        * (2 * sample * (xy - mx * my) + high)
        / (mx * mx + my * my + low)
        / (sample * (xx + yy - mx * mx - my * my) + high)
    )
    return 10 * np.log10(255**2 / error), ssim.mean()


class Ringmark:
    def __init__(self, key, *options, payload=None):
        self.shared, self.options, self.payload = (
            ("--key", key, "--scheme", "tile" if payload else "ring"),
            options,
            payload,
        )

    def embed(self, source, target):
        run(RINGMARK, "embed", source, "-o", target, *self.shared, *self.options, allow=(0, 2))

    def count_found(self, images):
        with tempfile.TemporaryDirectory() as folder:
            for number, image in enumerate(images):
                image.save(f"{folder}/{number}.tif")
            rows = map(
                json.loads,
                run(RINGMARK, "detect", folder, "--json", *self.shared, allow=(0, 1)).stdout.splitlines(),
            )
            return sum(row["found"] and row["payload"] == self.payload for row in rows)


def load(path):
    return Image.open(path).convert("RGB")


def trial(marker, source, edits, quality=False):
    """A column of results. An image that could not be marked counts as lost."""
    total = len(list(source.iterdir()))
    with tempfile.TemporaryDirectory() as folder:
        marker.embed(source, Path(folder))
        marked, column = sorted(Path(folder).iterdir()), {}
        if quality:
            psnr, ssim = np.mean([similarity(load(source / path.name), load(path)) for path in marked], 0)
            column = {"Mean PSNR, dB": f"{psnr:.1f}", "Mean SSIM": f"{ssim:.4f}"}
        for edit in edits:
            column[edit.name] = (
                f"{marker.count_found(edit.apply(load(path), number) for number, path in enumerate(marked))}/{total}"
            )
    return column


def gather(folder, work, longest):
    """Lossless copies, copies at JPEG 75, and the large photos at their full size."""
    sets = {name: work / name for name in ("plain", "jpeg", "large")}
    for path in sets.values():
        path.mkdir()
    for number, path in enumerate(
        sorted(path for path in folder.rglob("*") if path.suffix.lower() in Image.registered_extensions())
    ):
        image = ImageOps.exif_transpose(Image.open(path)).convert("RGB")
        if image.width * image.height >= LARGE_PIXELS:
            (sets["large"] / f"{number:04}{path.suffix}").symlink_to(path.resolve())
        image.thumbnail((longest, longest), Image.LANCZOS)
        image.save(sets["plain"] / f"{number:04}.png", compress_level=1)
        image.save(sets["jpeg"] / f"{number:04}.jpg", quality=75)
    if not any(sets["plain"].iterdir()):
        raise SystemExit(f"{folder} holds no images")
    return sets


def show(title, columns):
    names = next(iter(columns.values()))
    table(
        title, ["Edit", *columns], ([name, *(column[name] for column in columns.values())] for name in names)
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=PHOTOS)
    parser.add_argument(
        "--longest", type=int, default=1024, help="reduce photos to this many pixels on the longer side first"
    )
    parser.add_argument("--scheme", choices=["tile", "ring"], default="tile")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        key, sets = Path(folder) / "key", gather(options.folder, Path(folder), options.longest)
        run(RINGMARK, "keygen", "-o", key)
        if options.scheme == "ring":
            return show(
                "The ring scheme, by strength",
                {
                    str(strength): trial(
                        Ringmark(key, "--strength", strength), sets["plain"], RING_EDITS, True
                    )
                    for strength in (0.5, 1, 1.5, 2)
                },
            )
        markers = {
            name: Ringmark(key, "--payload", payload, payload=payload) for name, payload in PAYLOADS.items()
        }
        if peer := OpenTool.if_installed(PAYLOADS["64 bits"]):
            markers["dwtDctSvd, 64 bits"] = peer
        has_large = any(sets["large"].iterdir())
        show(
            "Payloads recovered",
            {
                name: trial(marker, sets["plain"], EDITS, True)
                | trial(marker, sets["jpeg"], [HALVED])
                | (trial(marker, sets["large"], [WEB_COPY]) if has_large else {})
                for name, marker in markers.items()
            },
        )


if __name__ == "__main__":
    main()
