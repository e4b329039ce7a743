"""The detector's scores where there is nothing to find: unmarked crops, and marked ones under wrong keys."""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
from measure import PHOTOS, RINGMARK, run, table
from PIL import Image

CROPS_A_KEY = 100


def make_crops(photos, folder, random):
    for number in range(CROPS_A_KEY):
        photo = photos[random.integers(len(photos))]
        width, height = (int(random.integers(min(200, side), min(400, side) + 1)) for side in photo.size)
        left, top = random.integers(photo.width - width + 1), random.integers(photo.height - height + 1)
        photo.crop((left, top, left + width, top + height)).save(
            folder / f"{number}.jpg", quality=int(random.integers(50, 96))
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=PHOTOS)
    parser.add_argument("--keys", type=int, default=20, help=f"each gets {CROPS_A_KEY} new crops")
    parser.add_argument("--search", choices=["quick", "normal", "deep"], default="deep")
    options = parser.parse_args()
    photos = [
        Image.open(path).convert("RGB")
        for path in sorted(options.folder.iterdir())
        if path.suffix.lower() in Image.registered_extensions()
    ]
    for photo in photos:
        photo.thumbnail((1500, 1500))
    results, random = {}, np.random.default_rng(1)
    for _ in range(options.keys):
        with tempfile.TemporaryDirectory() as folder:
            crops, ours, theirs = (Path(folder) / name for name in ("crops", "ours", "theirs"))
            crops.mkdir()
            make_crops(photos, crops, random)
            for key in (ours, theirs):
                run(RINGMARK, "keygen", "-o", key)
            for scheme in ("tile", "ring"):
                marked = Path(folder) / scheme
                run(
                    RINGMARK,
                    "embed",
                    crops,
                    "-o",
                    marked,
                    "--key",
                    theirs,
                    "--scheme",
                    scheme,
                    "--precheck",
                    "quick",
                    allow=(0, 2),
                )
                for name, source in [("unmarked", crops), ("another key's mark", marked)]:
                    lines = run(
                        RINGMARK,
                        "detect",
                        source,
                        "--key",
                        ours,
                        "--scheme",
                        scheme,
                        "--search",
                        options.search,
                        "--json",
                        allow=(0, 1),
                    ).stdout.splitlines()
                    results.setdefault(f"{scheme}, {name}", []).extend(map(json.loads, lines))
    table(
        "Scores without a mark",
        ["Images", "Count", "Found", "Median", "99%", "Highest"],
        (
            [
                name,
                len(rows),
                sum(row["found"] for row in rows),
                *np.percentile([row["score"] for row in rows], (50, 99, 100)),
            ]
            for name, rows in results.items()
        ),
    )


if __name__ == "__main__":
    main()
