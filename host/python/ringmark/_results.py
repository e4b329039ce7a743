"""What became of an image. The fields are those of the command's JSON; one that does not apply is None."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Generic, Literal, NamedTuple, TypeVar

from ringmark import _native
from ringmark._errors import Error, SkippedError, error_of

Kind = TypeVar("Kind")

UNMARKED_COPY = (
    "a recipient's file still holds an unmarked picture or clip, whose leak could not be traced. "
    "strip_previews=True removes those"
)


class Region(NamedTuple):
    x: int
    y: int
    width: int
    height: int


@dataclass(frozen=True, slots=True)
class Record:
    """What a ledger holds of a marked image.

    One that is `forgotten` has lost its recipient and paths. It stays because other records have its payload.
    """

    path: str | None
    output: str | None
    recipient: str | None
    time: str
    source_sha256: str
    output_sha256: str
    width: int
    height: int
    thumbnail: bytes = field(repr=False)
    payload: str | None = None
    text: str | None = None
    key_id: str | None = None
    forgotten: bool = False
    fingerprint: str | None = None
    fingerprint_version: int | None = None


@dataclass(frozen=True, slots=True)
class Find:
    """One mark in an image.

    `records` are all those that fit it, the oldest first: the evidence cannot tell them apart. Finds of the same
    `picture` lie one over the other, and where the ledger shows their order, a higher `layer` was made later.
    """

    payload: str | None
    text: str | None
    score: float
    rotation: float
    scale: float
    aspect: float
    mirrored: bool
    inverted: bool | None
    map: tuple[tuple[float, ...], ...] | None
    period: int | None
    region: Region | None
    frame: int | None
    picture: int | None
    layer: int | None
    records: tuple[Record, ...]
    matches: bool | None


@dataclass(frozen=True)
class Embedding(Generic[Kind]):
    """`finished` means that an earlier run has made the output.

    `error` is why it failed or was skipped, and `note` what else marking changed. `reason` is the text of either.
    """

    status: Literal["marked", "finished", "skipped", "failed"]
    image: Kind | None = field(repr=False)
    payload: str | None
    text: str | None
    psnr: float | None
    strength: float | None
    note: str | None
    error: Error | None
    record: Record | None
    path: str | None
    output: str | None
    reason: str | None = None
    recipient: str | None = None  # in a run for many
    holds_unmarked_copy: bool = False  # a preview of a usable size, or a clip


@dataclass(frozen=True, slots=True)
class Detection:
    """It is true if a mark was found. `error` is why the image was not searched.

    The fields of a mark are those of the first of `finds`. `record` is None if that fits several recipients.
    """

    found: bool
    payload: str | None
    text: str | None
    score: float | None
    rotation: float | None
    scale: float | None
    aspect: float | None
    mirrored: bool | None
    inverted: bool | None
    map: tuple[tuple[float, ...], ...] | None
    period: int | None
    region: Region | None
    frame: int | None
    note: str | None
    error: Error | None
    record: Record | None
    matches: bool | None
    path: str | None
    finds: tuple[Find, ...] = ()
    sha256: str | None = None  # of the file, if a ledger was named

    def __bool__(self) -> bool:
        return self.found


def error_in(result: _native.Outcome) -> Error | None:
    if result["outcome"] == "skipped":
        return SkippedError(result["reason"])
    return error_of(result["status"], result["reason"] or "") if result["outcome"] == "failed" else None


def hex_in(payload: _native.Payload) -> str | None:
    return payload[0].hex() or None


def text_in(payload: _native.Payload) -> str | None:
    content, is_text = payload
    return content.rstrip(b"\0").decode(errors="replace") if is_text else None


def joined(notes: Iterable[str | None]) -> str | None:
    return "; ".join(filter(None, notes)) or None


def record_of(record: _native.Record) -> Record:
    return Record(
        path=record["path"],
        output=record["output"],
        recipient=record["recipient"],
        time=record["time"],
        source_sha256=record["source_sha256"],
        output_sha256=record["output_sha256"],
        width=record["width"],
        height=record["height"],
        thumbnail=record["thumbnail"],
        payload=hex_in(record["payload"]),
        text=text_in(record["payload"]),
        key_id=record["key_id"],
        forgotten=record["forgotten"],
        fingerprint=record["fingerprint"].hex() or None,
        fingerprint_version=record["fingerprint_version"] or None,
    )


def record_in(result: _native.Result) -> Record | None:
    return record_of(result["record"]) if result["record"] else None


def embedding_of(result: _native.Result, image: Kind | None) -> Embedding[Kind]:
    status, error = result["outcome"], error_in(result)
    assert status != "found" and status != "no mark"
    record = record_in(result)
    if result["holds_unmarked_copy"] and record and record.recipient:
        warnings.warn(UNMARKED_COPY, stacklevel=2)
    return Embedding(
        status=status,
        image=image,
        payload=hex_in(result["payload"]),
        text=text_in(result["payload"]),
        holds_unmarked_copy=result["holds_unmarked_copy"],
        psnr=result["psnr"] if status == "marked" else None,
        strength=result["strength"] if status == "marked" else None,
        note=None if error else result["reason"],
        error=error,
        record=record,
        path=result["path"],
        output=result["output"],
        reason=result["reason"],
        recipient=result["recipient"],
    )


def find_of(find: _native.Find) -> Find:
    is_tile = bool(find["period"])
    return Find(
        payload=hex_in(find["payload"]),
        text=text_in(find["payload"]),
        score=find["score"],
        rotation=find["rotation"],
        scale=find["scale"],
        aspect=find["aspect"],
        mirrored=find["mirrored"],
        inverted=find["inverted"] if is_tile else None,
        map=find["map"] if is_tile else None,
        period=find["period"] or None,
        region=Region(*find["region"]) if is_tile else None,
        frame=find["frame"] or None,
        picture=find["picture"] or None,
        layer=find["layer"] or None,
        records=tuple(map(record_of, find["records"])),
        matches=find["matches"],
    )


def doubts_in(finds: tuple[_native.Find, ...]) -> Iterator[str]:
    """These go into the note, for a program that reads nothing but the first find's fields."""
    if len(finds) > 1:
        yield f"it bears {len(finds)} marks"
    if finds and (recipients := finds[0]["recipient_count"]) > 1:
        yield f"{recipients} recipients fit, and the evidence cannot tell them apart"


def detection_of(result: _native.Result) -> Detection:
    finds, error = tuple(map(find_of, result["finds"])), error_in(result)
    first = finds[0] if finds else None
    return Detection(
        found=bool(finds),
        payload=first.payload if first else None,
        text=first.text if first else None,
        score=None if error else result["score"],
        rotation=first.rotation if first else None,
        scale=first.scale if first else None,
        aspect=first.aspect if first else None,
        mirrored=first.mirrored if first else None,
        inverted=first.inverted if first else None,
        map=first.map if first else None,
        period=first.period if first else None,
        region=first.region if first else None,
        frame=first.frame if first else None,
        note=None if error else joined([result["reason"], *doubts_in(result["finds"])]),
        error=error,
        record=record_in(result),
        matches=first.matches if first else None,
        path=result["path"],
        finds=finds,
        sha256=result["sha256"],
    )


def not_embedded(error: Error) -> Embedding[Kind]:
    """For an image that never reached the library."""
    return Embedding(
        status="skipped" if isinstance(error, SkippedError) else "failed",
        image=None,
        payload=None,
        text=None,
        psnr=None,
        strength=None,
        note=None,
        error=error,
        record=None,
        path=None,
        output=None,
        reason=str(error),
    )


def not_searched(error: Error) -> Detection:
    """For an image that never reached the library."""
    return Detection(
        found=False,
        payload=None,
        text=None,
        score=None,
        rotation=None,
        scale=None,
        aspect=None,
        mirrored=None,
        inverted=None,
        map=None,
        period=None,
        region=None,
        frame=None,
        note=None,
        error=error,
        record=None,
        matches=None,
        path=None,
    )
