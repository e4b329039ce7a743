"""The rows of test_arguments.py for tracing. The command sells the copy that is to be named."""

from functools import partial
from pathlib import Path

import command
import numpy as np
import ringmark
from argument_rows import Row, flag
from mark_rows import FILE, KEY, OTHER_KEY, PICTURE, PIXELS, checked, marker_rows, using
from PIL import Image

COPY = "sold/a.png"


def sell():
    if not Path("ledger").exists():
        Path("in").mkdir()
        Path("in/a.png").write_bytes(FILE)
        command.embed("in", "sold", "--ledger", "ledger", "--recipient", "Ada")


def by_trace(leak=COPY, key=KEY, ledger="ledger", **options):
    sell()
    return ringmark.trace(leak() if callable(leak) else leak, key, ledger=ledger, **options)


def by_trace_folder(source="sold", key=KEY, ledger="ledger", **options):
    sell()
    return checked(ringmark.trace_folder(source, key, ledger=ledger, **options))[0]


def names(call, **options):
    return [suspect.record.recipient for suspect in call(**options).suspects]


ADA = ["Ada"]


def tracing_rows(call):
    named = partial(names, call)
    unrecorded = [FILE + b"\0", PIXELS, PICTURE, b"", b"1\0"]
    return marker_rows(named, lambda: ADA) | {
        "key": Row(using(named, "key"), [(KEY, ADA)], [bytes(32), [KEY]], [(OTHER_KEY, ringmark.FileError)]),
        "ledger": Row(
            using(named, "ledger"),
            [("ledger", ADA), (Path("ledger"), ADA)],
            [["ledger"]],
            [("none", ringmark.FileError)],
        ),
        "original": Row(
            lambda original: call(original=original).original,
            [
                (None, lambda: str(Path("in/a.png").resolve())),
                ("in/a.png", "in/a.png"),
                (Path("in/a.png"), "in/a.png"),
                (FILE, None),
            ],
            [["in"], PIXELS.astype(float), *unrecorded],
        ),
        "previews": flag(
            lambda previews: bool(call(previews=previews).originals[0].registered_preview), False, True
        ),
    }


ROWS = {
    (function, name): row
    for function, call in {"trace": by_trace, "trace_folder": by_trace_folder}.items()
    for name, row in tracing_rows(call).items()
    if name != "jobs"
} | {
    ("trace", "leak"): Row(
        using(partial(names, by_trace), "leak"),
        [
            *(
                (leak, ADA)
                for leak in (
                    COPY,
                    Path(COPY),
                    Path(COPY).read_bytes,
                    lambda: Image.open(COPY),
                    lambda: np.asarray(Image.open(COPY)),
                )
            ),
            (PIXELS, []),
        ],
        ["sold", [FILE], PIXELS.astype(float)],
        [(b"", ringmark.Error), (b"1\0", ringmark.Error), ("none.png", ringmark.FileError)],
    ),
    ("trace_folder", "source"): Row(
        lambda source: by_trace_folder(source).path, [("sold", COPY), (Path(COPY), COPY)], [["sold"]]
    ),
}
