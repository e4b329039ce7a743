"""What became of an image. The fields are those of the command's JSON; one that does not apply is None."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Generic, Literal, NamedTuple, TypeVar

from ringmark import _native
from ringmark._errors import Error, SkippedError, error_of

Kind = TypeVar("Kind")


class Region(NamedTuple):
    x: int
    y: int
    width: int
    height: int


@dataclass(frozen=True, slots=True)
class Record:
    """What a ledger holds of a marked image."""

    path: str | None
    output: str | None
    recipient: str | None
    time: str
    source_sha256: str
    output_sha256: str
    width: int
    height: int
    thumbnail: bytes = field(repr=False)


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


@dataclass(frozen=True, slots=True)
class Detection:
    """It is true if a mark was found. `error` is why the image was not searched."""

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

    def __bool__(self) -> bool:
        return self.found


def error_in(result: _native.Result) -> Error | None:
    if result["outcome"] == "skipped":
        return SkippedError(result["reason"])
    return error_of(result["status"], result["reason"] or "") if result["outcome"] == "failed" else None


def hex_in(result: _native.Result) -> str | None:
    return result["payload"][0].hex() or None


def text_in(result: _native.Result) -> str | None:
    payload, is_text = result["payload"]
    return payload.rstrip(b"\0").decode(errors="replace") if is_text else None


def record_in(result: _native.Result) -> Record | None:
    return Record(**result["record"]) if result["record"] else None


def embedding_of(result: _native.Result, image: Kind | None) -> Embedding[Kind]:
    status, error = result["outcome"], error_in(result)
    assert status != "found" and status != "no mark"
    return Embedding(
        status=status,
        image=image,
        payload=hex_in(result),
        text=text_in(result),
        psnr=result["psnr"] if status == "marked" else None,
        strength=result["strength"] if status == "marked" else None,
        note=None if error else result["reason"],
        error=error,
        record=record_in(result),
        path=result["path"],
        output=result["output"],
        reason=result["reason"],
    )


def detection_of(result: _native.Result) -> Detection:
    found, is_tile, error = result["outcome"] == "found", bool(result["period"]), error_in(result)
    return Detection(
        found=found,
        payload=hex_in(result),
        text=text_in(result),
        score=None if error else result["score"],
        rotation=result["rotation"] if found else None,
        scale=result["scale"] if found else None,
        aspect=result["aspect"] if found else None,
        mirrored=bool(result["mirrored"]) if found else None,
        inverted=bool(result["inverted"]) if is_tile else None,
        map=result["map"] if is_tile else None,
        period=result["period"] or None,
        region=Region(*result["region"]) if is_tile else None,
        frame=result["frame"] or None,
        note=None if error else result["reason"],
        error=error,
        record=record_in(result),
        matches=result["matches"],
        path=result["path"],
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
