"""Traces leaks to their records, by comparing them with their originals."""

from __future__ import annotations

import dataclasses
import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from ringmark import _checks, _native
from ringmark._checks import AnyPath
from ringmark._errors import ArgumentError, Error
from ringmark._images import source_of
from ringmark._key import Key
from ringmark._markers import marker_for
from ringmark._marks import raise_first
from ringmark._payloads import NO_PAYLOAD
from ringmark._results import Record, error_in, joined, record_of
from ringmark._sources import Source

if TYPE_CHECKING:
    from ringmark._marks import AnyImage

FIRST_FRAME_ONLY = "only its first frame was traced: give the file's bytes or its path for them all"


@dataclass(frozen=True, slots=True)
class Original:
    """A recorded picture that a leak shows. The fields are those of the command's JSON.

    The previews are JPEG files, if they were asked for: of the original, of the leak, and of the leak laid over it.
    """

    path: str | None
    sha256: str
    frame: int | None
    likeness: float
    coverage: float
    rotation: float
    scale: float
    mirrored: bool
    records: int
    fingerprints: int
    threshold: float | None
    highest_unnamed: float | None
    preview: bytes | None = field(repr=False)
    leak_preview: bytes | None = field(repr=False)
    registered_preview: bytes | None = field(repr=False)


@dataclass(frozen=True, slots=True)
class Suspect:
    """A record whose copy had a part in a leak. `chance` bounds that of a false accusation.

    It is `ambiguous` if other copies may bear the same mark, and `chance` is then 1.
    """

    record: Record
    evidence: Literal["fingerprint", "payload"]
    score: float
    chance: float
    ambiguous: bool
    original: str | None


@dataclass(frozen=True, slots=True)
class Trace:
    """It is true if it has suspects. `note` says why it has none, and `error` why the leak was not traced.

    `original` is the path of the first of `originals`.
    """

    suspects: tuple[Suspect, ...]
    original: str | None
    originals: tuple[Original, ...]
    path: str | None
    sha256: str | None
    note: str | None
    error: Error | None

    def __bool__(self) -> bool:
        return bool(self.suspects)


def original_of(original: _native.Original) -> Original:
    has_fingerprints = original["fingerprint_count"] > 0
    return Original(
        path=original["path"],
        sha256=original["sha256"],
        frame=original["frame"] or None,
        likeness=original["likeness"],
        coverage=original["coverage"],
        rotation=original["rotation"],
        scale=original["scale"],
        mirrored=original["mirrored"],
        records=original["record_count"],
        fingerprints=original["fingerprint_count"],
        threshold=original["threshold"] if has_fingerprints else None,
        highest_unnamed=original["highest_unnamed"] if has_fingerprints else None,
        preview=original["preview"],
        leak_preview=original["leak_preview"],
        registered_preview=original["registered_preview"],
    )


def suspect_of(suspect: _native.Suspect) -> Suspect:
    return Suspect(
        record=record_of(suspect["record"]),
        evidence=suspect["evidence"],
        score=suspect["score"],
        chance=suspect["chance"],
        ambiguous=suspect["is_ambiguous"],
        original=suspect["original"],
    )


def trace_of(result: _native.Trace) -> Trace:
    originals, error = tuple(map(original_of, result["originals"])), error_in(result)
    return Trace(
        suspects=tuple(map(suspect_of, result["suspects"])),
        original=originals[0].path if originals else None,
        originals=originals,
        path=result["path"],
        sha256=result["sha256"],
        note=None if error else result["reason"],
        error=error,
    )


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def image_in(name: str, image: object) -> Source:
    try:
        source = source_of(image)
    except ArgumentError as error:
        kinds = "one path, file's bytes, NumPy array or Pillow image"
        raise ArgumentError(f"{name} takes {kinds}: {str(error).partition(';')[0]}") from None
    raise_first([source.error], numbered=False)
    return source


def file_of(source: Source) -> _native.File:
    return source.data, NO_PAYLOAD, source.pixel_format


def trace_options(ledger: object, original: object, previews: object) -> _native.TraceOptions:
    is_in_memory = original is not None and not is_path(original)
    return (
        _checks.path("ledger", ledger),
        _checks.path("original", original) if is_path(original) else None,
        file_of(image_in("original", original)) if is_in_memory else None,
        _checks.flag("previews", previews),
    )


def trace_paths(marker: _native.Handle, how: _native.TraceOptions, source: bytes) -> list[Trace]:
    results: list[Trace] = []
    _native.trace_folder(marker, how, lambda result: results.append(trace_of(result)), source)
    return results


def trace_one(marker: _native.Handle, how: _native.TraceOptions, leak: object) -> Trace:
    if is_path(leak):
        if os.path.isdir(path := _checks.path("leak", leak)):
            raise ArgumentError("leak is a folder, which trace_folder() takes")
        return trace_paths(marker, how, path)[0]
    source = image_in("leak", leak)
    result = trace_of(_native.trace_file(marker, how, file_of(source)))
    if source.later_frames:
        return dataclasses.replace(result, note=joined([result.note, FIRST_FRAME_ONLY]))
    return result


def trace(
    leak: AnyImage | AnyPath,
    key: Key,
    *,
    ledger: AnyPath,
    original: AnyImage | AnyPath | None = None,
    previews: bool = False,
    max_pixels: int | None = None,
    device: int | str | None = None,
    profile: str | None = None,
) -> Trace:
    """Names the records whose copies went into a leak, even if its mark was removed. It raises if it cannot try.

    The ledger holds no path for a picture that was marked in memory, so give that same picture as `original`.

    >>> import numpy as np, ringmark
    >>> key = ringmark.Key.generate()
    >>> photo = np.random.default_rng(0).integers(100, 140, (32, 48), np.uint8).repeat(8, 0).repeat(8, 1)
    >>> copies = [ringmark.embed(photo, key, ledger="sales.db", recipient=name) for name in ("Ada", "Bob")]
    >>> leak = copies[1][40:, ::-1]
    >>> [suspect.record.recipient for suspect in ringmark.trace(leak, key, ledger="sales.db", original=photo).suspects]
    ['Bob']
    """
    how = trace_options(ledger, original, previews)
    result = trace_one(marker_for(key, "tile", None, max_pixels, device, profile), how, leak)
    raise_first([result.error], numbered=False)
    return result


def trace_folder(
    source: AnyPath,
    key: Key,
    *,
    ledger: AnyPath,
    original: AnyImage | AnyPath | None = None,
    previews: bool = False,
    max_pixels: int | None = None,
    device: int | str | None = None,
    profile: str | None = None,
) -> list[Trace]:
    """Does what `ringmark trace` does, to a folder or a file, and gives each leak its own outcome.

    >>> import numpy as np, ringmark
    >>> from PIL import Image
    >>> key = ringmark.Key.generate()
    >>> Image.fromarray(np.random.default_rng(0).integers(100, 140, (32, 48), np.uint8)).resize((384, 256)).save("a.png")
    >>> copies = ringmark.embed_folder("a.png", "sold/a.png", key, ledger="sales.db", recipient="Ada")
    >>> [trace.suspects[0].record.recipient for trace in ringmark.trace_folder("sold", key, ledger="sales.db")]
    ['Ada']
    """
    how, path = trace_options(ledger, original, previews), _checks.path("source", source)
    return trace_paths(marker_for(key, "tile", None, max_pixels, device, profile), how, path)
