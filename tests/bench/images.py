"""Times embed and detect on folders, beside the codec alone and the open tool, and measures their memory."""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measure import CORES, PHOTOS, PROGRAMS, RINGMARK, best_times, figure, run, run_measured, table
from open_tool import OpenTool
from PIL import Image, ImageOps

PAYLOAD = "0123456789abcdef"
SAMPLES = Path(__file__).resolve().parents[2] / "data" / "photos"
PARTS = ["embed", "recipients", "detect", "start", "fft", "memory"]
RECIPIENTS = 50


def fill(folder, images, copies=1):
    folder.mkdir()
    for number, image in enumerate(images):
        image.save(folder / f"{number}-0.jpg", quality=90)
        for copy in range(1, copies):
            os.link(folder / f"{number}-0.jpg", folder / f"{number}-{copy}.jpg")
    return folder


def fitted(paths, size):
    return (ImageOps.fit(Image.open(path), size, Image.LANCZOS) for path in paths)


def emptied(folder):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    return folder


def embed_words(source, work, command=RINGMARK):
    return command, "embed", source, "-o", emptied(work / "out"), "--key", work / "key", "--payload", PAYLOAD


def against_others(times):
    return [times["ours"] / times["beside"]] if "beside" in times else []


def recode_by_tools(files, target):
    script = 'djpeg "$1" | cjpeg -quality 90 > "$0/${1##*/}"'
    listing = "\0".join(map(str, files)).encode()
    subprocess.run(
        ["xargs", "-0", "-n", "1", "-P", str(CORES), "sh", "-c", script, target], input=listing, check=True
    )


def embedding(work, originals, commands):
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
        ("96 of 1200x800, quality 90", fill(work / "web", fitted(originals[:12], (1200, 800)), 8)),
    ]:
        files = sorted(source.iterdir())
        times = best_times(
            {
                "codec": lambda files=files: run(PROGRAMS / "recode_jpeg", emptied(work / "out"), *files),
                "tools": lambda files=files: recode_by_tools(files, emptied(work / "out")),
                **{
                    label: lambda source=source, command=command: run(*embed_words(source, work, command))
                    for label, command in reversed(commands.items())
                },
            },
            4,
        )
        growth = statistics.median(
            (work / "out" / path.name).stat().st_size / path.stat().st_size for path in files
        )
        megapixels = sum(Image.open(path).width * Image.open(path).height for path in files) / 1e6
        yield [
            name,
            len(files) / times["ours"],
            megapixels / times["ours"],
            times["ours"] / times["codec"],
            times["ours"] / times["tools"],
            f"{growth - 1:+.1%}",
            *against_others(times),
        ]


def selling(work, originals):
    options = [("--recipient", f"buyer {number}") for number in range(RECIPIENTS)]

    def sell(source, *recipients):
        ledger = emptied(work / "ledger") / "sales.db"
        for words in recipients:
            output = emptied(work / "out")
            run(RINGMARK, "embed", source, "-o", output, "--key", work / "key", "--ledger", ledger, *words)

    large, lossless = emptied(work / "large"), emptied(work / "lossless")
    for number, path in enumerate(originals[:2]):
        (large / path.name).symlink_to(path)
        next(fitted([path], (1200, 800))).save(lossless / f"{number}.png")
    for name, source in [
        ("4 JPEGs of 1200x800", fill(work / "for sale", fitted(originals[:4], (1200, 800)))),
        ("One of them", work / "for sale" / "0-0.jpg"),
        ("2 of the photos as they are", large),
        ("2 PNGs of 1200x800", lossless),
    ]:
        times = best_times(
            {
                "together": lambda source=source: sell(source, sum(options, ())),
                "apart": lambda source=source: sell(source, *options),
            },
            2,
        )
        yield [name, times["together"], times["apart"], times["together"] / times["apart"]]


def detecting(work, originals, commands):
    unmarked = fill(work / "unmarked", fitted(originals, (1920, 1080)), 2)
    run(*embed_words(unmarked, work))
    turned = fill(
        work / "turned", (Image.open(path).rotate(7, Image.BICUBIC) for path in (work / "out").iterdir())
    )
    peer, count = OpenTool.if_installed(PAYLOAD), len(list(unmarked.iterdir()))
    pixels = OpenTool.pixels_of(Image.open(unmarked / "0-0.jpg"))
    for name, source, search in [
        ("Unmarked", unmarked, None),
        ("Unmarked, `--search quick`", unmarked, "quick"),
        ("Unmarked, `--search deep`", unmarked, "deep"),
        ("Marked", work / "out", None),
        ("Marked, then rotated", turned, None),
        ("One unmarked file, with start-up", unmarked / "0-0.jpg", None),
    ]:
        words = ("detect", source, "--key", work / "key", *(("--search", search) if search else ()))
        contenders = {
            label: lambda command=command, words=words: run(command, *words, allow=(0, 1))
            for label, command in commands.items()
            if label == "ours" or not search
        }
        times = best_times(
            contenders | ({"peer": lambda: peer.method.decode(pixels)} if peer else {}),
            2 if source.is_dir() else 5,
        )
        each = times["ours"] / (count if source.is_dir() else 1)
        yield [
            name,
            each * 1e3,
            each / times["peer"] if peer else "not installed",
            *(against_others(times) or [None] * (len(commands) - 1)),
        ]


def starting(work, commands):
    for label, command in commands.items():
        times = []
        for _ in range(3):
            start = time.perf_counter()
            run("env", f"RINGMARK_CACHE={work / label}", *embed_words(SAMPLES, work, command))
            times.append(time.perf_counter() - start)
        yield [label, *times]


def transforming(work, commands):
    np.save(work / "rows.npy", np.random.default_rng(1).normal(size=(16384, 2048)).view(complex))
    script = "import sys, numpy, scipy.fft; numpy.save(sys.argv[2], scipy.fft.fft(numpy.load(sys.argv[1]), workers=-1))"

    def anew(*words):
        run(*words, emptied(work / "out") / "spectra.npy")

    contenders = {
        label: lambda command=command: anew(command, "fft", work / "rows.npy", "-o")
        for label, command in commands.items()
    }
    times = best_times(
        contenders | {"scipy": lambda: anew(sys.executable, "-c", script, work / "rows.npy")}, 4
    )
    yield [times["ours"], times["ours"] / times["scipy"], *against_others(times)]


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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--beside", type=Path, help="another version's command, to time in the same run")
    options = parser.parse_args()
    commands = {"ours": RINGMARK} | ({"beside": options.beside} if options.beside else {})
    over_other = ["Time over the other version's"] if options.beside else []
    originals = [
        path
        for path in sorted(PHOTOS.glob("*_by_*.jpg"))
        if 2e6 <= Image.open(path).width * Image.open(path).height <= 16e6
    ]
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        run(RINGMARK, "keygen", "-o", work / "key")
        tables = [
            (
                "embed, on JPEGs",
                [
                    "Files",
                    "Files a second",
                    "Megapixels a second",
                    "Time over libjpeg's",
                    "Time over djpeg and cjpeg's",
                    "Median growth",
                    *over_other,
                ],
                embedding(work, originals, commands),
            ),
            (
                f"embed for {RECIPIENTS} recipients",
                ["Files", "One run, s", "A run for each, s", "Ratio"],
                selling(work, originals),
            ),
            (
                "detect, on 1080p JPEGs",
                ["Files", "ms an image", "Time over dwtDctSvd's decode", *over_other],
                detecting(work, originals, commands),
            ),
            (
                "Marking the samples from an empty cache, in seconds",
                ["Version", "First", "Second", "Third"],
                starting(work, commands),
            ),
            (
                "fft, on 16384 rows of 1024 complex doubles",
                ["Seconds", "Time over SciPy's", *over_other],
                transforming(work, commands),
            ),
            (
                "Time and memory",
                ["Input", "embed, s", "embed, MB", "detect, s", "detect, MB"],
                growing(work, originals[0]),
            ),
        ]
        for part, contents in zip(PARTS, tables):
            if part in (options.parts or PARTS):
                table(*contents)


if __name__ == "__main__":
    main()
