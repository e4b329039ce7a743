"""How well a mark hides, and how often it survives each edit, on any folder of photos. Pillow makes the edits."""

import argparse
import json
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from edits import EDITS, REMNANTS, THUMBNAIL, WARPS, Edit, add_tile, crop, estimate_mark, recode, scale
from measure import PHOTOS, RINGMARK, run, table
from open_tool import OpenTool
from PIL import Image, ImageOps
from scipy.ndimage import uniform_filter
from tracing import TRACING_PARTS, show_tracing
from visibility import show_visibility

PAYLOAD, UUID = "0123456789abcdef", "123e4567e89b12d3a456426614174000"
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
    """With a ledger in place of a payload, a find counts if its record is of the right file."""

    def __init__(self, key, *options, payload=None, ledger=None, command=RINGMARK):
        self.shared = (
            "--key",
            key,
            *(("--ledger", ledger) if ledger else () if payload else ("--scheme", "ring")),
        )
        self.options, self.payload, self.command, self.verdicts = options, payload, command, Counter()

    def embed(self, source, target):
        payload = ("--payload", self.payload) if self.payload else ()
        run(self.command, "embed", source, "-o", target, *self.shared, *payload, *self.options, allow=(0, 2))

    def detect(self, images, search="normal"):
        with tempfile.TemporaryDirectory() as folder:
            for name, image in images:
                image.save(f"{folder}/{name}.tif")
            depth = ("--search", search) if self.command == RINGMARK else ()
            lines = run(self.command, "detect", folder, "--json", *self.shared, *depth, allow=(0, 1)).stdout
        return [row for row in map(json.loads, lines.splitlines()) if row["found"]]

    def count_found(self, images, search):
        rows = self.detect(images, search)
        if "--ledger" not in self.shared:
            return sum(row["payload"] == self.payload for row in rows)
        self.verdicts.update(row["matches"] for row in rows)
        return sum(Path(row["record"]["output"]).stem == Path(row["path"]).stem for row in rows)


def load(path):
    return Image.open(path).convert("RGB")


def trial(marker, source, edits, quality=None):
    """A column of results. An image that could not be marked counts as lost."""
    total = len(list(source.iterdir()))
    with tempfile.TemporaryDirectory() as folder:
        marker.embed(source, Path(folder))
        marked, column = sorted(Path(folder).iterdir()), {}
        if quality is not None:
            psnr, ssim = np.mean([similarity(load(source / path.name), load(path)) for path in marked], 0)
            column = {f"Mean PSNR{quality}, dB": f"{psnr:.1f}", f"Mean SSIM{quality}": f"{ssim:.4f}"}
        for edit in edits:
            images = ((path.stem, edit.apply(load(path), number)) for number, path in enumerate(marked))
            column[edit.name] = f"{marker.count_found(images, edit.search)}/{total}"
    return column


def attacks(marker, source):
    """Each marked photo's tile is estimated from that photo alone."""
    with tempfile.TemporaryDirectory() as folder:
        marker.embed(source, Path(folder))
        marked = {path.stem: load(path) for path in sorted(Path(folder).iterdir())}
    tiles = {Path(row["path"]).stem: row["period"] for row in marker.detect(marked.items())}
    tiles = {name: estimate_mark(marked[name], period) for name, period in tiles.items()}
    originals = [load(path) for path in sorted(source.iterdir())]
    others = dict(zip(tiles, originals[1:] + originals[:1]))
    trials = {
        "Copied to the next photo, at 43 dB": (
            (name, add_tile(others[name], tile, 43)) for name, tile in tiles.items()
        )
    }
    for psnr in (51, 48, 45):
        trials[f"Subtracted, at {psnr} dB"] = [
            (name, add_tile(marked[name], -tile, psnr)) for name, tile in tiles.items()
        ]
    for name, images in trials.items():
        verdicts = Counter(row["matches"] for row in marker.detect(images))
        yield [
            name,
            f"{verdicts.total()}/{len(tiles)}",
            *(str(verdicts[verdict]) for verdict in (True, False, None)),
        ]


def photos_in(folder):
    return sorted(path for path in folder.iterdir() if path.suffix.lower() in Image.registered_extensions())


def gather(folder, work, longest):
    """Lossless copies, copies at JPEG 75, and the large photos at their full size."""
    sets = {name: work / name for name in ("plain", "jpeg", "large")}
    for path in sets.values():
        path.mkdir()
    for number, path in enumerate(photos_in(folder)):
        image = ImageOps.exif_transpose(Image.open(path)).convert("RGB")
        if image.width * image.height >= LARGE_PIXELS:
            (sets["large"] / f"{number:04}{path.suffix}").symlink_to(path.resolve())
        image.thumbnail((longest, longest), Image.LANCZOS)
        image.save(sets["plain"] / f"{number:04}.tif")
        image.save(sets["jpeg"] / f"{number:04}.jpg", quality=75)
    if not any(sets["plain"].iterdir()):
        raise SystemExit(f"{folder} holds no images")
    return sets


def show(title, columns):
    names = next(iter(columns.values()))
    table(
        title, ["Edit", *columns], ([name, *(column[name] for column in columns.values())] for name in names)
    )


def columns(sets, markers, edits, jpeg_edits, large_edit):
    has_large = any(sets["large"].iterdir())
    show(
        "Payloads recovered",
        {
            name: trial(marker, sets["plain"], edits, "")
            | (trial(marker, sets["jpeg"], jpeg_edits) if jpeg_edits else {})
            | (
                trial(marker, sets["large"], [large_edit], None if jpeg_edits else " at full size")
                if has_large
                else {}
            )
            for name, marker in markers.items()
        },
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=PHOTOS)
    parser.add_argument(
        "--longest", type=int, default=1024, help="reduce photos to this many pixels on the longer side first"
    )
    parser.add_argument("--scheme", choices=["tile", "ring"], default="tile")
    parser.add_argument(
        "--only",
        choices=["visibility", "edits", "warps", "attacks", *TRACING_PARTS],
        help="one of the tables",
    )
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument(
        "--beside",
        type=Path,
        help="another version's command, for the table of warps and for tracing its copies",
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        key, sets = Path(folder) / "key", gather(options.folder, Path(folder), options.longest)
        run(RINGMARK, "keygen", "-o", key)
        if options.scheme == "ring":
            return show(
                "The ring scheme, by strength",
                {
                    str(strength): trial(Ringmark(key, "--strength", strength), sets["plain"], RING_EDITS, "")
                    for strength in (0.5, 1, 1.5, 2)
                },
            )
        if options.only in (None, "visibility"):
            show_visibility(Ringmark(key, "--precheck", "quick", payload=PAYLOAD), photos_in(options.folder))
        recorded = Ringmark(key, "--precheck", "quick", ledger=Path(folder) / "ledger")
        if options.only in (None, "edits"):
            markers = {"64 bits": recorded, "128 bits": Ringmark(key, "--precheck", "quick", payload=UUID)}
            peer = None if options.no_peer else OpenTool.if_installed(PAYLOAD)
            columns(sets, markers | ({"dwtDctSvd, 64 bits": peer} if peer else {}), EDITS, [HALVED], WEB_COPY)
        if options.only in (None, "warps"):
            other = Ringmark(key, "--precheck", "quick", payload=PAYLOAD, command=options.beside)
            columns(
                sets,
                {"64 bits": recorded} | ({"Beside": other} if options.beside else {}),
                WARPS + REMNANTS,
                [],
                THUMBNAIL,
            )
        verdicts = ["The recorded picture", "Another picture", "Too little to tell"]
        if recorded.verdicts:
            counts = [str(recorded.verdicts[verdict]) for verdict in (True, False, None)]
            table("The ledger on those", verdicts, [counts])
        if options.only in (None, "attacks"):
            table("With no key", ["Attack", "Payload found", *verdicts], attacks(recorded, sets["plain"]))
        show_tracing(options, photos_in(options.folder), sets["plain"], key)


if __name__ == "__main__":
    main()
