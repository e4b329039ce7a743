"""The tables of robustness.py that tell whom `ringmark trace` names, how soon, and what a fingerprint costs."""

import io
import json
import shutil
import sqlite3
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import leaks
import numpy as np
import ringmark
from butteraugli import worst_distance
from ledgers import make_first_schema
from measure import CORES, PHOTOS, RINGMARK, best_times, run, table
from PIL import Image
from visibility import SIZES, SOURCES, resized

TRACING_PARTS = ("tracing", "fingerprint-cost", "tracing-speed")
RECORDS = 1000  # of each photo
BUYERS = [f"buyer {number:02}" for number in range(20)]


def load(path):
    return Image.open(path).convert("RGB")


def sell(command, source, folder, key, buyers, *options):
    """Gives the ledger."""
    for buyer in buyers:
        target = ("-o", folder / buyer, "--ledger", folder / "ledger", "--recipient", buyer)
        run(command, "embed", source, *target, "--key", key, "--precheck", "quick", *options)
    return folder / "ledger"


def add_innocent_records(ledger, sold):
    """Their copies take no part in any leak, so random IDs and fingerprints are as good as real ones."""
    with closing(sqlite3.connect(ledger)) as database, database:
        database.execute("CREATE TEMP TABLE model AS SELECT * FROM records WHERE recipient = ?", BUYERS[:1])
        columns = [row[1] for row in database.execute("PRAGMA table_info(records)")]
        for number in range(RECORDS - sold):
            database.execute(
                "UPDATE model SET number = NULL, payload = lower(hex(randomblob(8))), recipient = ?",
                [f"innocent {number}"],
            )
            if "fingerprint" in columns:
                database.execute(
                    "UPDATE model SET fingerprint = lower(hex(randomblob(16))) WHERE fingerprint NOT NULL"
                )
            database.execute("INSERT INTO records SELECT * FROM model")


def other_thumbnails(count):
    """Random parts of Debian's wallpapers."""
    random, photos = (
        np.random.default_rng(0),
        [load(path) for path in sorted(PHOTOS.glob("mate/nature/*.jpg"))],
    )
    photos = [leaks.with_longer_side(photo, 640) for photo in photos]
    for number in range(count):
        photo, size = (
            photos[number % len(photos)],
            [(170, 113), (176, 110), (113, 170), (160, 120)][random.integers(4)],
        )
        zoom = random.uniform(1, min(photo.width / size[0], photo.height / size[1]))
        left, top = (random.uniform(0, side - zoom * part) for side, part in zip(photo.size, size))
        part = photo.resize(size, Image.BILINEAR, (left, top, left + zoom * size[0], top + zoom * size[1]))
        part.save(file := io.BytesIO(), "JPEG", quality=70)
        yield file.getvalue()


def ledger_of_other_pictures(path, key, count):
    """It has schema 1, whose upgrade gives each picture its sketch."""
    key_id = ringmark.Key.load(key).id
    make_first_schema(path)
    with closing(sqlite3.connect(path)) as database, database:
        database.executemany(
            "INSERT INTO records VALUES (NULL, ?, lower(hex(randomblob(8))), NULL, '/gone.jpg', '', 'innocent', "
            "'2026-01-01T00:00:00Z', lower(hex(randomblob(32))), lower(hex(randomblob(32))), 1020, 680, ?)",
            ((key_id, thumbnail) for thumbnail in other_thumbnails(count)),
        )


def trace(leak, key, ledger, *options):
    return json.loads(
        run(
            RINGMARK, "trace", leak, "--key", key, "--ledger", ledger, "--json", *options, allow=(0, 1, 2)
        ).stdout
    )


class Tally:
    """Of the records that had no part in their leaks."""

    def __init__(self):
        self.scores, self.highest, self.named = 0, 0, 0

    def add(self, result, guilty):
        names = {suspect["record"]["recipient"] for suspect in result["suspects"]}
        self.named += len(names - guilty)
        printed = {
            each["record"]["recipient"] for each in result["suspects"] if each["evidence"] == "fingerprint"
        }
        for original in result["originals"]:
            self.scores += max(original["fingerprints"] - len(guilty), 0)
            if guilty <= printed:  # or else the highest that is not named may be a guilty one
                self.highest = max(self.highest, original["highest_unnamed"] or 0)
        return len(names & guilty)


def row_of(attack, originals, folder, key, tally):
    named, searched, errors = [], 0, []
    for number, original in enumerate(originals):
        guilty = BUYERS[: attack.copies]
        leak = attack.apply([load(folder / buyer / original.name) for buyer in guilty], number).convert("RGB")
        leak.save(path := folder / "leak.tif")
        given = ("--original", original) if attack.gives_original else ()
        named.append(tally.add(trace(path, key, folder / "ledger", *given), set(guilty)))
        searched += run(RINGMARK, "detect", path, "--key", key, allow=(0, 1)).returncode == 0
        if leak.size == load(original).size:
            errors.append(psnr(leak, load(original)))
    total = len(originals)
    return [
        attack.name,
        f"{sum(count == attack.copies for count in named)}/{total}",
        f"{sum(count > 0 for count in named)}/{total}",
        f"{searched}/{total}",
        np.mean(errors) if errors and min(errors) > 20 else None,
    ]


def psnr(first, second):
    return 10 * np.log10(255**2 / np.mean((leaks.samples(first) - leaks.samples(second)) ** 2))


def show_attacks(source, key, earlier_command):
    originals, tally = sorted(source.iterdir()), Tally()
    sales = [
        ("Leaks traced", RINGMARK, BUYERS, (), leaks.USUAL + leaks.AIMED),
        ("Copies of the other version", earlier_command, BUYERS[:1], (), leaks.ON_TILES)
        if earlier_command
        else ("Copies with no fingerprint", RINGMARK, BUYERS[:1], ["--no-fingerprint"], leaks.ON_TILES),
    ]
    for title, command, buyers, options, attacks in sales:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            ledger_of_other_pictures(folder / "ledger", key, 1000)
            ledger = sell(command, source, folder, key, buyers, *options)
            add_innocent_records(ledger, len(buyers))
            for original in originals:
                tally.add(trace(original, key, ledger), set())
            header = ["Leak", "All named", "At least one", "`detect` finds a mark", "PSNR, dB"]
            table(title, header, (row_of(attack, originals, folder, key, tally) for attack in attacks))
    counts = [str(tally.scores), tally.highest, str(tally.named)]
    table("Innocent records, in those leaks and in the originals", ["Scores", "Highest", "Named"], [counts])


def cost_in_quality(key, pixels, suffix, options, photo):
    """What a fingerprint takes from the PSNR, and adds to Butteraugli's distance."""
    image = resized(photo, pixels)
    if image is None:
        return None
    with tempfile.TemporaryDirectory() as name:
        image.save(original := Path(name, f"original.{suffix}"), **options)
        figures = []
        for words in (["--no-fingerprint"], []):
            marked = Path(name, f"marked.{suffix}")
            recorded = ("--ledger", Path(name, "ledger"), "--recipient", "a", "--precheck", "quick")
            run(RINGMARK, "embed", original, "-o", marked, "--key", key, *recorded, *words)
            figures.append(
                [-psnr(load(original), load(marked)), worst_distance(load(original), load(marked))]
            )
    return np.subtract(figures[1], figures[0])


def quality_row(photos, key, size, source):
    with ThreadPoolExecutor(CORES) as pool:
        costs = [
            cost
            for cost in pool.map(partial(cost_in_quality, key, SIZES[size], *SOURCES[source]), photos)
            if cost is not None
        ]
    figures = np.stack([np.median(costs, 0), np.max(costs, 0)], 1).ravel() if costs else [None] * 4
    return [size, source, str(len(costs)), *figures]


def time_row(photos, key, size, buyers):
    with tempfile.TemporaryDirectory() as name:
        source, work = Path(name, "in"), Path(name, "work")
        source.mkdir()
        for number, image in enumerate(filter(None, (resized(photo, SIZES[size]) for photo in photos))):
            image.save(source / f"{number}.jpg", quality=90)
        recipients = [word for buyer in buyers for word in ("--recipient", buyer)]

        def embed(*words):
            shutil.rmtree(work, ignore_errors=True)
            run(
                RINGMARK,
                "embed",
                source,
                "-o",
                work / "out",
                "--key",
                key,
                "--ledger",
                work / "ledger",
                *recipients,
                *words,
            )

        times = best_times({"with": embed, "without": partial(embed, "--no-fingerprint")}, rounds=5)
    return [size, str(len(buyers)), times["without"], times["with"], times["with"] / times["without"]]


def show_cost(photos, key):
    table(
        "What a fingerprint costs",
        ["Size", "Source", "Photos", "dB: median", "Highest", "Butteraugli: median", "Highest"],
        (quality_row(photos, key, size, source) for source in SOURCES for size in SIZES),
    )
    table(
        "Seconds to mark the photos, as JPEG 90",
        ["Size", "Recipients", "With no fingerprint", "With one", "Ratio"],
        (time_row(photos, key, size, buyers) for size in SIZES for buyers in (BUYERS[:1], BUYERS[:10])),
    )


def seconds_of(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def speed_row(name, edit, originals, folder, key, gives_original=False):
    times, named = [], 0
    for number, original in enumerate(originals):
        edit(load(folder / BUYERS[0] / original.name), number).convert("RGB").save(
            leak := folder / "leak.jpg", quality=90
        )
        given = ("--original", original) if gives_original else ()
        seconds, result = min(
            (seconds_of(partial(trace, leak, key, folder / "ledger", *given)) for _ in range(2)),
            key=lambda pair: pair[0],
        )
        times.append(seconds)
        named += [suspect["record"]["recipient"] for suspect in result["suspects"]] == BUYERS[:1]
    return [name, f"{named}/{len(originals)}", np.median(times), max(times)]


def show_speed(photos, key, pictures=100_000):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (source := folder / "originals").mkdir()
        for number, image in enumerate(filter(None, (resized(photo, 2_000_000) for photo in photos))):
            image.save(source / f"{number:04}.jpg", quality=92)
        originals = sorted(source.iterdir())
        if not originals:
            return
        ledger_of_other_pictures(folder / "ledger", key, pictures)
        upgrade, _ = seconds_of(partial(trace, originals[0], key, folder / "ledger"))
        add_innocent_records(sell(RINGMARK, source, folder, key, BUYERS[:1]), 1)
        rows = [
            ("The whole frame", lambda image, _: image),
            ("The same, with `--original`", lambda image, _: image, True),
            ("200 pixels", lambda image, _: leaks.with_longer_side(image, 200)),
            ("Bent by 1%", leaks.bent),
            ("Mirrored, any rotation", leaks.turn),
            ("Screen photo", leaks.photograph_screen),
        ]
        table(
            f"Seconds for the command to trace a photo of 2 megapixels, among {pictures:,} pictures",
            ["Leak", "Named", "Median", "Longest"],
            (speed_row(name, edit, originals, folder, key, *given) for name, edit, *given in rows),
        )
        print(f"\nThe first run, which upgraded the ledger, took {upgrade:.0f} seconds.")


def show_tracing(options, photos, reduced, key):
    parts = (
        partial(show_attacks, reduced, key, options.beside),
        partial(show_cost, photos, key),
        partial(show_speed, photos, key),
    )
    for name, show in zip(TRACING_PARTS, parts):
        if options.only in (None, name):
            show()
