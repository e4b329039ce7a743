"""Times embed and detect on folders, beside the codec alone and the open tool, and measures their memory."""

import os
import shutil
import statistics
import tempfile
from pathlib import Path

from measure import PHOTOS, PROGRAMS, RINGMARK, best_times, figure, run, run_measured, table
from open_tool import OpenTool
from PIL import Image, ImageOps

PAYLOAD = "0123456789abcdef"


def fill(folder, images, copies=1):
    folder.mkdir()
    for number, image in enumerate(images):
        image.save(folder / f"{number}-0.jpg", quality=90)
        for copy in range(1, copies):
            os.link(folder / f"{number}-0.jpg", folder / f"{number}-{copy}.jpg")
    return folder


def emptied(folder):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    return folder


def embed_words(source, work):
    return RINGMARK, "embed", source, "-o", emptied(work / "out"), "--key", work / "key", "--payload", PAYLOAD


def embedding(work, originals):
    as_they_are = emptied(work / "as they are")
    for path in originals:
        for copy in range(4):
            (as_they_are / f"{copy}-{path.name}").symlink_to(path)
    for name, source in [
        ("The photos as they are", as_they_are),
        (
            "Saved as a camera does: baseline, quality 90",
            fill(work / "camera", map(Image.open, originals), 4),
        ),
    ]:
        files = sorted(source.iterdir())
        times = best_times(
            {
                "codec": lambda files=files: run(PROGRAMS / "recode_jpeg", emptied(work / "out"), *files),
                "embed": lambda source=source: run(*embed_words(source, work)),
            },
            3,
        )
        growth = statistics.median(
            (work / "out" / path.name).stat().st_size / path.stat().st_size for path in files
        )
        megapixels = sum(Image.open(path).width * Image.open(path).height for path in files) / 1e6
        yield [
            name,
            len(files) / times["embed"],
            megapixels / times["embed"],
            times["embed"] / times["codec"],
            f"{growth - 1:+.1%}",
        ]


def detecting(work, originals):
    unmarked = fill(
        work / "unmarked",
        (ImageOps.fit(Image.open(path), (1920, 1080), Image.LANCZOS) for path in originals),
        2,
    )
    run(*embed_words(unmarked, work))
    turned = fill(
        work / "turned", (Image.open(path).rotate(7, Image.BICUBIC) for path in (work / "out").iterdir())
    )
    peer, count = OpenTool.if_installed(PAYLOAD), len(list(unmarked.iterdir()))
    pixels = OpenTool.pixels_of(Image.open(unmarked / "0-0.jpg"))
    for name, source in [
        ("Unmarked", unmarked),
        ("Marked", work / "out"),
        ("Marked, then rotated", turned),
        ("One unmarked file, with start-up", unmarked / "0-0.jpg"),
    ]:
        contenders = {
            "ours": lambda source=source: run(RINGMARK, "detect", source, "--key", work / "key", allow=(0, 1))
        }
        times = best_times(contenders | ({"peer": lambda: peer.method.decode(pixels)} if peer else {}), 3)
        each = times["ours"] / (count if source.is_dir() else 1)
        yield [name, each * 1e3, each / times["peer"] if peer else "not installed"]


def growing(work, original):
    photo = Image.open(original)
    jobs = [
        (
            f"{count:,} files of 256x256, `--precheck quick`",
            fill(work / str(count), [photo.resize((256, 256))], count),
        )
        for count in (1000, 10000)
    ]
    huge = photo.resize((9504, 6336))
    jobs.append(("Three JPEGs of 60 megapixels", fill(work / "huge", [huge], 3)))
    huge.save(work / "huge.png", compress_level=1)
    for name, source in [*jobs, ("A PNG of 60 megapixels", work / "huge.png")]:
        marking = run_measured(
            *embed_words(source, work), *(("--precheck", "quick") if "quick" in name else ())
        )
        finding = run_measured(RINGMARK, "detect", work / "out", "--key", work / "key")
        yield [name, *map(figure, marking + finding)]


def main():
    originals = [
        path
        for path in sorted(PHOTOS.glob("*_by_*.jpg"))
        if 2e6 <= Image.open(path).width * Image.open(path).height <= 16e6
    ]
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        run(RINGMARK, "keygen", "-o", work / "key")
        table(
            "embed, on JPEGs of 2 to 16 megapixels",
            ["Files", "Files a second", "Megapixels a second", "Time over the codec's", "Median growth"],
            embedding(work, originals),
        )
        table(
            "detect, on 1080p JPEGs",
            ["Files", "ms an image", "Time over dwtDctSvd's decode"],
            detecting(work, originals),
        )
        table(
            "Time and memory",
            ["Input", "embed, s", "embed, MB", "detect, s", "detect, MB"],
            growing(work, originals[0]),
        )


if __name__ == "__main__":
    main()
