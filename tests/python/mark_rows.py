"""The rows of test_arguments.py for keys and marks. The oracles are the command, Pillow, SQLite and the file system."""

import contextlib
import datetime
import functools
import io
import os
import shutil
import sqlite3
import tempfile
from functools import partial
from pathlib import Path
from uuid import UUID

import command
import numpy as np
import ringmark
from argument_rows import Row, flag, second_device
from make_samples import landscape
from PIL import Image

KEY, OTHER_KEY = ringmark.Key.load(command.KEY), ringmark.Key(bytes(range(32)))
KEY_TEXT = command.KEY.read_text()
ROWS = {}


def png_of(image):
    image.save(file := io.BytesIO(), "PNG")
    return file.getvalue()


PICTURE = landscape(384, 256, 17)
PICTURE.paste("white", (0, 0, 384, 20))
FILE = png_of(PICTURE)
PICTURE.save(jpeg := io.BytesIO(), "JPEG", quality=90)
WITH_PREVIEW = jpeg.getvalue() + b"preview" + png_of(PICTURE.reduce(4))


@functools.cache
def by_command(*words):
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "in")).mkdir()
        (source / "a.png").write_bytes(FILE)
        command.ringmark("embed", source, "-o", Path(folder, "out"), "--key", command.KEY, *words)
        return next(Path(folder, "out").iterdir()).read_bytes()


def as_command(*words):
    return partial(by_command, *words)


PLAIN, SEVEN = as_command("--payload", "0"), as_command("--payload", "7")


def fresh_folder(file):
    for name in ("in", "out"):
        shutil.rmtree(name, ignore_errors=True)
    Path("in").mkdir()
    Path("in/a.png").write_bytes(file)


def checked(results):
    for result in results:
        if result.error:
            raise result.error
    return results


def by_embed(file=FILE, key=KEY, **options):
    return ringmark.embed(file, key, **options)


def by_embed_each(file=FILE, key=KEY, **options):
    return checked(ringmark.embed_each([file], key, **options))[0].image


def by_embed_folder(file=FILE, key=KEY, source="in", target="out", **options):
    fresh_folder(file)
    return Path(checked(ringmark.embed_folder(source, target, key, **options))[0].output).read_bytes()


def by_detect(file, key=KEY, **options):
    return ringmark.detect(file, key, **options)


def by_detect_each(file, key=KEY, **options):
    return checked(ringmark.detect_each([file], key, **options))[0]


def by_detect_folder(file, key=KEY, source="in", **options):
    fresh_folder(file)
    return checked(ringmark.detect_folder(source, key, **options))[0]


def using(call, name, **fixed):
    return lambda value: call(**fixed | {name: value})


@functools.cache
def enlarged():
    """Only a full search finds its mark."""
    return png_of(Image.open(io.BytesIO(SEVEN())).resize((480, 320), Image.LANCZOS))


@functools.cache
def collage():
    """Two pictures side by side, with the payloads 1 and 7."""
    page = Image.new("RGB", (840, 300), "white")
    for left, payload in ((20, "1"), (430, "7")):
        page.paste(Image.open(io.BytesIO(by_command("--payload", payload))), (left, 20))
    return png_of(page)


def recorded(call, ledger="ledger", **options):
    """The recipients in the ledger."""
    for path in Path().glob("ledger*"):
        path.unlink()
    call(ledger=ledger, **options)
    if not Path("ledger").exists():
        return None
    with contextlib.closing(sqlite3.connect("ledger")) as database:
        return [row[0] for row in database.execute("SELECT recipient FROM records")]


def marker_rows(call, expected):
    """The number of jobs and the device must not change the result, so those are read from the marker's request."""

    def request(name, value):
        result = call(**{name: value})
        return result == expected(), getattr(next(reversed(ringmark._markers._kept)), name)

    takes, fails = second_device((True, "1"))
    return {
        "jobs": Row(partial(request, "jobs"), [(None, (True, 0)), (1, (True, 1))], [257, [1, 2]]),
        "max_pixels": Row(
            using(call, "max_pixels"),
            [(None, expected), (384 * 256, expected)],
            [[10**6, 1], 1e6],
            [(1, ringmark.RangeError), (384 * 256 - 1, ringmark.RangeError)],
        ),
        "device": Row(
            partial(request, "device"),
            [(None, (True, "0")), (0, (True, "0")), *takes],
            [[0]],
            fails,
        ),
        "profile": Row(
            partial(request, "profile"),
            [(None, (True, "")), ("", (True, "")), ("memory=1G", (True, "memory=1G"))],
            ["no such"],
        ),
    }


def embedding_rows(call):
    def is_skipped(precheck):
        try:
            return not call(enlarged(), precheck=precheck)
        except ringmark.SkippedError:
            return True

    def keyed(key):
        marked = call(key=key)
        return [ringmark.detect(marked, each, search="quick").found for each in (KEY, OTHER_KEY)]

    long = UUID(int=2**127 + 7)
    return marker_rows(call, PLAIN) | {
        "key": Row(keyed, [(KEY, [True, False]), (OTHER_KEY, [False, True])], [bytes(32), KEY_TEXT, [KEY]]),
        "payload": Row(
            using(call, "payload"),
            [(None, PLAIN), (0, PLAIN), (1, as_command("--payload", "1"))]
            + [
                (np.uint8(7), SEVEN),
                ("7", SEVEN),
                (b"1\0", as_command("--payload", "3100")),
                (long, as_command("--payload", long.hex)),
            ],
            [2**128, bytes(17), "xyz", 7.0, [7, 8], np.array([b"7\0"])],
        ),
        "text": Row(
            using(call, "text"),
            [(None, PLAIN), ("Zoë", as_command("--text", "Zoë"))],
            ["x" * 17, b"ada", ["a", "b"]],
        ),
        "strength": Row(
            using(call, "strength"),
            [(1, PLAIN), (1.0, PLAIN), (np.float32(2), as_command("--strength", "2"))],
            ["2", [2], 9],
        ),
        "precheck": Row(is_skipped, [("quick", False), ("full", True)], [["full"]]),
        "format": Row(
            using(call, "format"), [(None, PLAIN), ("jpeg", as_command("--format", "jpeg"))], ["gif", ["png"]]
        ),
        "spare_white": flag(using(call, "spare_white"), PLAIN, as_command("--spare-white")),
        "strip_previews": flag(
            lambda strips: b"preview" in call(file=WITH_PREVIEW, strip_previews=strips), True, False
        ),
        "fingerprint": flag(
            lambda adds: call(fingerprint=adds, ledger="ledger", recipient="Ada", payload=7) == SEVEN(),
            True,
            False,
        ),
        "scheme": Row(
            using(call, "scheme"), [("tile", PLAIN), ("ring", as_command("--scheme", "ring"))], [["ring"]]
        ),
        "ledger": Row(
            using(partial(recorded, call), "ledger"),
            [(None, None), ("ledger", [None]), (Path("ledger"), [None])],
            [["ledger"]],
        ),
        "recipient": Row(
            using(partial(recorded, call), "recipient"),
            [(None, [None]), ("Zoë", ["Zoë"])],
            [42, " ", b"Ada", ["Ada"], "x" * 9999],
        ),
    }


def detection_rows(call):
    def payload(file=None, **options):
        return call(file or SEVEN(), **options).payload

    def recipient(ledger):
        if not Path("ledger").exists():
            ringmark.embed(FILE, KEY, payload=7, ledger="ledger", recipient="Ada")
        record = call(SEVEN(), ledger=ledger).record
        return record and record.recipient

    seven = f"{7:016x}"
    return marker_rows(payload, lambda: seven) | {
        "key": Row(
            using(payload, "key", search="quick"), [(KEY, seven), (OTHER_KEY, None)], [bytes(32), [KEY]]
        ),
        "search": Row(
            lambda search: payload(enlarged(), search=search),
            [("quick", None), ("normal", seven)],
            [["deep"]],
        ),
        "all": flag(lambda every: len(call(collage(), all=every).finds), 1, 2),
        "scheme": Row(
            lambda scheme: call(by_command("--scheme", "ring"), scheme=scheme).found,
            [("tile", False), ("ring", True)],
        ),
        "ledger": Row(recipient, [(None, None), ("ledger", "Ada"), (Path("ledger"), "Ada")], [["ledger"]]),
    }


for function, call in {
    "embed": by_embed,
    "embed_each": by_embed_each,
    "embed_folder": by_embed_folder,
}.items():
    ROWS |= {(function, name): row for name, row in embedding_rows(call).items()}
for function, call in {
    "detect": by_detect,
    "detect_each": by_detect_each,
    "detect_folder": by_detect_folder,
}.items():
    ROWS |= {(function, name): row for name, row in detection_rows(call).items()}


# Batches

PIXELS = np.asarray(PICTURE)
WRONG_PIXELS = [
    PIXELS.astype(float),
    np.ma.array(PIXELS, mask=PIXELS > 250),
    [[PIXELS]],
    "a.png",
    Path("a.png"),
]
NOT_BATCHES = [FILE, PIXELS, PIXELS[..., 0], PICTURE, {FILE: 1}, "a.png", [PIXELS.astype(float)]]
NO_IMAGES = [(b"", ringmark.Error), (b"1\0", ringmark.Error)]
EMPTY = [([], []), ((), [])]


def pixels_in(marked):
    if isinstance(marked, list):
        return [pixels_in(each) for each in marked]
    return np.asarray(Image.open(io.BytesIO(marked)) if isinstance(marked, bytes) else marked).tobytes()


def marked_pixels(count=None):
    return lambda: pixels_in(SEVEN() if count is None else [SEVEN()] * count)


def reusing_one_array():
    pixels = PIXELS.copy()
    yield pixels
    pixels[:] = 0


def found(finds):
    return [find.found for find in finds] if isinstance(finds, list) else finds.found


ROWS |= {
    ("embed", "images"): Row(
        lambda images: pixels_in(ringmark.embed(images, KEY, payload=7)),
        [(image, marked_pixels()) for image in (bytearray(FILE), PIXELS, PICTURE, PIXELS[None])]
        + [((FILE, PIXELS), marked_pixels(2)), *EMPTY],
        WRONG_PIXELS,
        NO_IMAGES,
    ),
    ("embed_each", "images"): Row(
        lambda images: [pixels_in(result.image) for result in ringmark.embed_each(images, KEY, payload=7)],
        [
            ([FILE, PICTURE], marked_pixels(2)),
            (PIXELS[None], marked_pixels(1)),
            (reusing_one_array(), marked_pixels(1)),
            *EMPTY,
        ],
        NOT_BATCHES,
    ),
    ("detect", "images"): Row(
        lambda images: found(ringmark.detect(images, KEY, search="quick")),
        [
            (PICTURE, False),
            ([PIXELS, by_command("--payload", "7")], [False, True]),
            (PIXELS[None], [False]),
            *EMPTY,
        ],
        WRONG_PIXELS,
        NO_IMAGES,
    ),
    ("detect_each", "images"): Row(
        lambda images: found(ringmark.detect_each(images, KEY, search="quick")),
        [(iter([PIXELS, by_command("--payload", "7")]), [False, True]), (PIXELS[None], [False]), *EMPTY],
        NOT_BATCHES,
    ),
}


class Pair:
    """A value that is to be given for two images."""

    def __init__(self, value):
        self.value = value


def with_pairs(function, name, takes, refuses):
    row = ROWS[function, name]

    def observe(value):
        if not isinstance(value, Pair):
            return row.observe(value)
        results = getattr(ringmark, function)([FILE, FILE], KEY, **{name: value.value})
        return [getattr(result, "image", result) for result in results]

    pairs = [
        (Pair(value), lambda words=words: [by_command(f"--{name}", word) for word in words])
        for value, words in takes
    ]
    ROWS[function, name] = Row(observe, row.takes + pairs, [*row.refuses, *map(Pair, refuses)])


for function in ("embed", "embed_each"):
    with_pairs(
        function,
        "payload",
        [(np.array([1, 7]), "17"), (range(2), "01"), (b"1\0", ["3100"] * 2)],
        [[1], [1, None], [[1, 2], [3, 4]], np.array([1.0, 7.0]), np.ma.array([1, 7], mask=[0, 1])],
    )
    with_pairs(
        function, "text", [(np.array(["Zoë", "ab"]), ["Zoë", "ab"]), ("ab", ["ab"] * 2)], [["a"], ["a", ""]]
    )


# Folders

MANIFEST = "path,payload,other,name\na.png,7,1,Zoë\n"


def with_manifest(manifest="list.csv", **options):
    Path("list.csv").write_text(MANIFEST, "mac-roman")
    return by_embed_folder(
        manifest=manifest, **({"encoding": "macintosh"} if manifest is not None else {}) | options
    )


def name_in_manifest(encoding):
    return ringmark.detect(with_manifest(encoding=encoding, text_column="name"), KEY, search="quick").text


def replaces(force):
    fresh_folder(FILE)
    Path("out").mkdir()
    Path("out/a.png").write_text("not an output")
    ringmark.embed_folder("in", "out", KEY, force=force)
    return Path("out/a.png").read_bytes() != b"not an output"


def keeps_date(keep_dates):
    fresh_folder(FILE)
    os.utime("in/a.png", (1000, 1000))
    ringmark.embed_folder("in", "out", KEY, keep_dates=keep_dates)
    return Path("out/a.png").stat().st_mtime == 1000


def progress_row(call):
    steps = []

    def observe(progress):
        steps.clear()
        call(FILE, progress=progress)
        return steps

    return Row(observe, [(None, []), (lambda *step: steps.append(step), [(0, 1), (1, 1)])])


def delivered(**options):
    """Each output's folder, beside the recipient that the ledger has for it."""
    Path("ledger").unlink(missing_ok=True)
    Path("list.csv").write_text("path,recipient,buyer\na.png,Ada,Bob\n")
    by_embed_folder(ledger="ledger", **options)
    with contextlib.closing(sqlite3.connect("ledger")) as database:
        rows = database.execute("SELECT output, recipient FROM records").fetchall()
    return {Path(output).parent.name: recipient for output, recipient in rows if Path(output).exists()}


def written_to(target):
    by_embed_folder(target=target)
    return Path(target, "a.png").read_bytes()


ROWS |= {
    ("embed_folder", "source"): Row(
        using(by_embed_folder, "source", payload=7), [("in", SEVEN), (Path("in"), SEVEN)], [["in"]]
    ),
    ("embed_folder", "target"): Row(written_to, [("here", PLAIN), (Path("there"), PLAIN)], [["out"]]),
    ("embed_folder", "manifest"): Row(
        with_manifest, [(None, PLAIN), ("list.csv", SEVEN), (Path("list.csv"), SEVEN)], [["list.csv"]]
    ),
    ("embed_folder", "encoding"): Row(
        name_in_manifest, [(None, "Zo‘"), ("macintosh", "Zoë")], [["macintosh"], "no such"]
    ),
    ("embed_folder", "payload_column"): Row(
        using(with_manifest, "payload_column"),
        [(None, SEVEN), ("other", as_command("--payload", "1"))],
        [["other"]],
    ),
    ("embed_folder", "text_column"): Row(
        using(with_manifest, "text_column"),
        [(None, SEVEN), ("name", as_command("--text", "Zoë"))],
        [["name"]],
    ),
    ("embed_folder", "recipient_column"): Row(
        using(delivered, "recipient_column", manifest="list.csv"),
        [(None, {"Ada": "Ada"}), ("buyer", {"Bob": "Bob"})],
        [["buyer"]],
    ),
    ("embed_folder", "recipients"): Row(
        using(delivered, "recipients"),
        [
            (None, {"out": None}),
            (["Ada"], {"Ada": "Ada"}),
            (np.array(["Zoë", "Bob"]), {"Zoë": "Zoë", "Bob": "Bob"}),
        ],
        ["Ada", ["Ada", ""], ["Ada", 7], ["x" * 9999]],
    ),
    ("embed_folder", "force"): flag(replaces, False, True),
    ("embed_folder", "keep_dates"): flag(keeps_date, False, True),
    ("embed_folder", "progress"): progress_row(by_embed_folder),
    ("detect_folder", "progress"): progress_row(partial(by_detect_folder, search="quick")),
    ("detect_folder", "source"): Row(
        lambda source: by_detect_folder(SEVEN(), source=source).path,
        [("in", "in/a.png"), (Path("in/a.png"), "in/a.png")],
        [["in"]],
    ),
}


# Ledgers

SALES = [  # recipient, payload, key, name of the file, time
    ("Ada", {"payload": 0}, KEY, "hills.png", "2025-12-31T23:59:59Z"),
    ("Zoë", {"payload": 1}, KEY, "dusk.png", "2026-01-31T12:00:00Z"),
    ("Bob", {"text": "bob"}, OTHER_KEY, "lake.png", "2026-02-01T00:00:00Z"),
]
EVERYONE = ["Ada", "Zoë", "Bob"]


@functools.cache
def sales():
    with tempfile.TemporaryDirectory() as folder:
        ledger = Path(folder, "ledger")
        for recipient, payload, key, name, time in SALES:
            (source := Path(folder, name)).write_bytes(FILE)
            ringmark.embed_folder(
                source, Path(folder, f"marked-{name}"), key, ledger=ledger, recipient=recipient, **payload
            )
            with contextlib.closing(sqlite3.connect(ledger)) as database, database:
                database.execute("UPDATE records SET time = ? WHERE recipient = ?", (time, recipient))
        return ledger.read_bytes()


def listed(ledger="ledger", **filters):
    Path("ledger").write_bytes(sales())
    return [record.recipient for record in ringmark.ledger_list(ledger, **filters)]


def left_by_forgetting(ledger="ledger", recipient="Zoë", **options):
    Path("ledger").write_bytes(sales())
    assert [record.recipient for record in ringmark.ledger_forget(ledger, recipient, **options)] == [
        recipient
    ]
    return [name for name in EVERYONE if name.encode() in Path("ledger").read_bytes()]


NOON = datetime.datetime(2026, 1, 31, 14, tzinfo=datetime.timezone(datetime.timedelta(hours=2)))
WRONG_TIMES = [2026, "31.01.2026", "2026-13", ["2026"]]
LIST_ROWS = {
    "ledger": ([("ledger", EVERYONE), (Path("ledger"), EVERYONE)], [["ledger"]]),
    "recipient": ([(None, EVERYONE), ("Zoë", ["Zoë"]), ("Zo", [])], [" ", ["Ada"], "x" * 9999]),
    "since": (
        [
            (None, EVERYONE),
            ("2026", ["Zoë", "Bob"]),
            (datetime.date(2026, 2, 1), ["Bob"]),
            (NOON, ["Zoë", "Bob"]),
        ],
        WRONG_TIMES,
    ),
    "until": (
        [(None, EVERYONE), ("2026-01", ["Ada", "Zoë"]), (NOON - datetime.timedelta(seconds=1), ["Ada"])],
        WRONG_TIMES,
    ),
    "path": ([(None, EVERYONE), ("dusk.png", ["Zoë"]), (Path("marked-lake.png"), ["Bob"])], [["dusk"]]),
    "payload": ([(None, EVERYONE), (0, ["Ada"]), (1, ["Zoë"]), (b"1\0", [])], [[0, 1], "xyz"]),
    "text": ([(None, EVERYONE), ("bob", ["Bob"])], [["bob"], "x" * 17]),
    "key": ([(None, EVERYONE), (KEY, ["Ada", "Zoë"]), (OTHER_KEY, ["Bob"])], [bytes(32), [KEY]]),
}
ROWS |= {("ledger_list", name): Row(using(listed, name), *row) for name, row in LIST_ROWS.items()}
ROWS |= {
    ("ledger_forget", "ledger"): Row(
        left_by_forgetting, [("ledger", ["Ada", "Bob"]), (Path("ledger"), ["Ada", "Bob"])], [["ledger"]]
    ),
    ("ledger_forget", "recipient"): Row(
        using(left_by_forgetting, "recipient"), [("Ada", ["Zoë", "Bob"])], [["Ada"], "Eve", " "]
    ),
    ("ledger_forget", "dry_run"): flag(using(left_by_forgetting, "dry_run"), ["Ada", "Bob"], EVERYONE),
}


# Keys


def saved(path):
    KEY.save(path)
    return Path(path).read_text()


SECRET = bytes(range(32))
ROWS |= {
    ("Key", "secret"): Row(
        lambda secret: SECRET.hex() in ringmark.Key(secret).reveal(),
        [(SECRET, True), (bytearray(SECRET), True)],
        [32, SECRET + b"\0", list(SECRET), "x" * 32],
    ),
    ("Key.load", "path"): Row(
        lambda path: ringmark.Key.load(path).reveal(),
        [(command.KEY, KEY_TEXT), (str(command.KEY), KEY_TEXT)],
        [f"{command.KEY}\0"],
    ),
    ("Key.save", "path"): Row(saved, [("a.key", KEY_TEXT), (Path("b.key"), KEY_TEXT)], [["c.key"]]),
    ("Key.parse", "text"): Row(
        lambda text: ringmark.Key.parse(text).reveal(),
        [(KEY_TEXT, KEY_TEXT)],
        [KEY_TEXT.encode(), KEY_TEXT + "\0"],
        [("", ringmark.FormatError), (KEY_TEXT + "more", ringmark.FormatError)],
    ),
}
