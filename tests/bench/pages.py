"""How many marks on a page of six photos `detect --all` finds, beside each photo cropped out by its known box."""

import argparse
import json
import tempfile
import time
from pathlib import Path

import numpy as np
from measure import PHOTOS, RINGMARK, run, table
from page_layouts import LAYOUTS
from PIL import Image, ImageOps

SAVED_AS = {"PNG": ("png", {"compress_level": 1}), "JPEG 75": ("jpg", {"quality": 75})}


def mark_photos(folder, work, key):
    """Each with a payload of its own."""
    (work / "plain").mkdir()
    paths = sorted(path for path in folder.iterdir() if path.suffix.lower() in Image.registered_extensions())
    for number, path in enumerate(paths):
        photo = ImageOps.exif_transpose(Image.open(path)).convert("RGB")
        photo.thumbnail((768, 768), Image.LANCZOS)
        photo.save(work / "plain" / f"{number}.tif")
    marking = "--key", key, "--ledger", work / "ledger", "--json"
    lines = run(RINGMARK, "embed", work / "plain", "-o", work / "marked", *marking, allow=(0, 2)).stdout
    rows = [row for row in map(json.loads, lines.splitlines()) if row["output"]]
    return [(row["payload"], Image.open(row["output"]).copy()) for row in rows]


def search(folder, key, *options):
    """Each file's payloads, and the seconds for a file."""
    start = time.perf_counter()
    lines = run(
        RINGMARK, "detect", folder, "--key", key, "--json", *options, allow=(0, 1)
    ).stdout.splitlines()
    seconds = (time.perf_counter() - start) / len(lines)
    return {
        Path(row["path"]).stem: [find["payload"] for find in row["finds"]] for row in map(json.loads, lines)
    }, seconds


def trial(marked, layout, saved_as, key, options):
    suffix, settings = SAVED_AS[saved_as]
    random, shown = np.random.default_rng(options.seed), {}
    with tempfile.TemporaryDirectory() as whole, tempfile.TemporaryDirectory() as cropped:
        for number in map(str, range(options.pages)):
            chosen = [marked[index] for index in random.choice(len(marked), 6, replace=False)]
            page, boxes = LAYOUTS[layout]([photo for _, photo in chosen], random)
            page.save(f"{whole}/{number}.{suffix}", **settings)
            shown[number] = [payload for payload, _ in chosen]
            for index, box in enumerate(boxes):
                Image.open(f"{whole}/{number}.{suffix}").crop(box).save(f"{cropped}/{number}-{index}.tif")
        first, _ = search(whole, key)
        every, seconds = search(whole, key, "--all")
        crops, _ = search(cropped, key)
    by_hand = {(name.split("-")[0], payload) for name, payloads in crops.items() for payload in payloads}
    found = [(number, payload) for number, payloads in every.items() for payload in payloads]
    wrong = sum(payload not in shown[number] for number, payload in found)
    counts = (
        6 * options.pages,
        sum(map(len, first.values())),
        len(by_hand),
        len(set(found)),
        len(by_hand & set(found)),
    )
    return [f"{layout}, {saved_as}", *map(str, (*counts, len(found) - len(set(found)), wrong)), seconds]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=PHOTOS)
    parser.add_argument("--pages", type=int, default=8, help="of each kind")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        key = Path(folder) / "key"
        run(RINGMARK, "keygen", "-o", key)
        marked = mark_photos(options.folder, Path(folder), key)
        table(
            "Marks found on pages of six photos",
            [
                "Page",
                "Photos",
                "Without --all",
                "Cropped out",
                "With --all",
                "In both ways",
                "Twice",
                "Wrong",
                "Seconds a page",
            ],
            (trial(marked, layout, saved_as, key, options) for layout in LAYOUTS for saved_as in SAVED_AS),
        )


if __name__ == "__main__":
    main()
