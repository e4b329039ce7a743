"""What became of an image. The fields are those of the command's JSON; one that does not apply is None."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Generic, Literal, NamedTuple, TypeVar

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
    """`finished` means that an earlier run has made the output. `error` is why it failed or was skipped."""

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


def error_in(result: dict[str, Any]) -> Error | None:
    if result["outcome"] == "skipped":
        return SkippedError(result["reason"])
    return error_of(result["status"], result["reason"]) if result["outcome"] == "failed" else None


def shared_fields(result: dict[str, Any]) -> dict[str, Any]:
    payload, is_text = result["payload"]
    error = error_in(result)
    return {
        "payload": payload.hex() or None,
        "text": payload.rstrip(b"\0").decode(errors="replace") if is_text else None,
        "note": None if error else result["reason"],
        "error": error,
        "record": result["record"] and Record(**result["record"]),
        "path": result["path"],
    }


def embedding_of(result: dict[str, Any], image: Kind | None) -> Embedding[Kind]:
    measures = {
        name: result[name] if result["outcome"] == "marked" else None for name in ("psnr", "strength")
    }
    return Embedding(result["outcome"], image, output=result["output"], **measures, **shared_fields(result))


def detection_of(result: dict[str, Any]) -> Detection:
    found, is_tile = result["outcome"] == "found", bool(result["period"])
    return Detection(
        found=found,
        score=result["score"] if result["outcome"] in ("found", "no mark") else None,
        **{name: result[name] if found else None for name in ("rotation", "scale", "aspect")},
        mirrored=bool(result["mirrored"]) if found else None,
        inverted=bool(result["inverted"]) if is_tile else None,
        map=result["map"] if is_tile else None,
        period=result["period"] or None,
        region=Region(*result["region"]) if is_tile else None,
        frame=result["frame"] or None,
        matches=result["matches"],
        **shared_fields(result),
    )
