"""Watermarks on images in memory, and on folders."""

from __future__ import annotations

import functools
import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, TypeVar, Unpack, overload
from uuid import UUID

import numpy as np

from ringmark import _native
from ringmark._arrays import Array
from ringmark._driver import find_driver
from ringmark._engine import name_of
from ringmark._errors import ArgumentError, Error, choice, refuse_unknown
from ringmark._images import Source, is_batch, source_of
from ringmark._key import AnyPath, Key
from ringmark._options import integers
from ringmark._results import Detection, Embedding, detection_of, embedding_of

if TYPE_CHECKING:
    from PIL.Image import Image

    AnyImage: TypeAlias = bytes | Array | Image

Kind = TypeVar("Kind", bound="AnyImage")
Payload: TypeAlias = int | str | bytes | UUID
Progress: TypeAlias = Callable[[int, int], object]

KEPT_MARKERS = 8
FILES_AT_ONCE = min(4 * (os.cpu_count() or 1), 64)  # between two chances for Ctrl-C
NO_PAYLOAD = (b"", False)


class MarkerOptions(TypedDict, total=False):
    scheme: Literal["tile", "ring"]
    ledger: AnyPath | None
    jobs: int
    max_pixels: int
    device: int | str | None
    profile: str | None


class EmbedOptions(MarkerOptions, total=False):
    """Those of `ringmark embed`."""

    strength: float
    precheck: Literal["auto", "quick", "full"]
    format: Literal["jpeg", "png", "webp", "avif"] | None
    spare_white: bool
    recipient: str | None


class DetectOptions(MarkerOptions, total=False):
    """Those of `ringmark detect`."""

    search: Literal["quick", "normal", "deep"]


@functools.lru_cache(KEPT_MARKERS)
def kept_marker(
    key: Key, scheme: int, jobs: int, max_pixels: int, device: str | None, profile: str | None
) -> _native.Handle:
    find_driver()
    return _native.marker(key._secret, scheme, jobs, max_pixels, device, profile)


def marker_for(key: Key, options: MarkerOptions, known: frozenset[str]) -> _native.Handle:
    refuse_unknown(options.keys() - known)
    if not isinstance(key, Key):
        raise ArgumentError(
            f"the key must be a ringmark.Key, not {type(key).__name__}: Key.load() reads a file"
        )
    (jobs,) = integers("jobs", options.get("jobs"), 1, 256) or (0,)
    (max_pixels,) = integers("max_pixels", options.get("max_pixels"), 1, 2**63 - 1) or (0,)
    scheme = choice("scheme", options.get("scheme", "tile"), _native.SCHEMES)
    return kept_marker(key, scheme, jobs, max_pixels, name_of(options.get("device")), options.get("profile"))


def encoded(path: AnyPath | None) -> bytes | None:
    return None if path is None else os.fsencode(path)


def embedding_job(key: Key, options: EmbedOptions) -> tuple[_native.Handle, _native.EmbedOptions]:
    if options.get("strength") == 0:  # which the library would take for the default
        raise ArgumentError("the strength is 0, but must be from 0.1 to 8")
    return marker_for(key, options, EmbedOptions.__optional_keys__), (
        options.get("strength", 1),
        choice("precheck", options.get("precheck", "auto"), _native.PRECHECKS),
        0 if options.get("format") is None else choice("format", options["format"], _native.FORMATS),
        options.get("spare_white", False),
        encoded(options.get("ledger")),
        encoded(options.get("recipient")),
    )


def detection_job(key: Key, options: DetectOptions) -> tuple[_native.Handle, _native.DetectOptions]:
    search = choice("search", options.get("search", "normal"), _native.SEARCHES)
    return marker_for(key, options, DetectOptions.__optional_keys__), (search, encoded(options.get("ledger")))


def payload_of(payload: Payload | None, text: str | None) -> tuple[bytes, bool]:
    if payload is not None and text is not None:
        raise ArgumentError("give only one of payload and text")
    if text is not None:
        return _native.parse_payload(text, True)
    if payload is None:
        return NO_PAYLOAD
    if isinstance(payload, bytes | UUID):
        payload = payload.hex() if isinstance(payload, bytes) else payload.hex
    return _native.parse_payload(
        payload if isinstance(payload, str) else f"{integers('payload', payload, 0, 2**128 - 1)[0]:x}", False
    )


def one_each(option: str, values: Any, count: int) -> Sequence[Any]:
    if not isinstance(values, list | tuple | range):
        return [values] * count
    if len(values) != count:
        raise ArgumentError(f"{option} has {len(values)} values, for {count} images")
    return values


def run_files(
    call: Callable[[_native.Files], list[_native.Result]],
    images: Iterable[Any],
    payloads: Iterable[tuple[bytes, bool]],
) -> Iterator[tuple[_native.Result, Source]]:
    pairs = zip(map(source_of, images), payloads)
    while some := list(itertools.islice(pairs, FILES_AT_ONCE)):
        results = call(tuple((source.data, payload, source.pixel_format) for source, payload in some))
        yield from zip(results, (source for source, _ in some))


def embed_each(
    images: Iterable[Kind],
    key: Key,
    *,
    payload: Payload | Sequence[Payload] | None = None,
    text: str | Sequence[str] | None = None,
    **options: Unpack[EmbedOptions],
) -> list[Embedding[Kind]]:
    """Marks a batch, and gives each image its own outcome. A list of payloads or texts has one for each."""
    images = list(images)
    if options.get("format") and not all(
        isinstance(image, bytes | bytearray | memoryview) for image in images
    ):
        raise ArgumentError("format is only for the bytes of files")
    payloads = list(
        map(payload_of, one_each("payload", payload, len(images)), one_each("text", text, len(images)))
    )
    call = functools.partial(_native.embed_files, *embedding_job(key, options))
    return [
        embedding_of(result, result["data"] and source.restore(result["data"]))
        for result, source in run_files(call, images, payloads)
    ]


def detect_each(images: Iterable[AnyImage], key: Key, **options: Unpack[DetectOptions]) -> list[Detection]:
    """Searches a batch, and gives each image its own outcome."""
    call = functools.partial(_native.detect_files, *detection_job(key, options))
    return [detection_of(result) for result, _ in run_files(call, images, itertools.repeat(NO_PAYLOAD))]


def raise_first(errors: Sequence[Error | None], numbered: bool) -> None:
    for number, error in enumerate(errors):
        if error:
            raise type(error)(f"image {number}: {error}") if numbered else error


@overload
def embed(
    images: Kind,
    key: Key,
    *,
    payload: Payload | Sequence[Payload] | None = ...,
    text: str | Sequence[str] | None = ...,
    **options: Unpack[EmbedOptions],
) -> Kind: ...
@overload
def embed(
    images: list[Kind] | tuple[Kind, ...],
    key: Key,
    *,
    payload: Payload | Sequence[Payload] | None = ...,
    text: str | Sequence[str] | None = ...,
    **options: Unpack[EmbedOptions],
) -> list[Kind]: ...
def embed(
    images: Any,
    key: Key,
    *,
    payload: Payload | Sequence[Payload] | None = None,
    text: str | Sequence[str] | None = None,
    **options: Unpack[EmbedOptions],
) -> Any:
    """A marked copy of a file's bytes, a NumPy array or a Pillow image; or of each in a list or a 4-D array.

    It raises if any cannot be marked. The keywords are the options of `ringmark embed`.
    """
    results = embed_each(images if is_batch(images) else [images], key, payload=payload, text=text, **options)
    raise_first([result.error for result in results], is_batch(images))
    marked = [result.image for result in results]
    if not is_batch(images):
        return marked[0]
    return np.array(marked, images.dtype).reshape(images.shape) if isinstance(images, np.ndarray) else marked


@overload
def detect(
    images: list[Kind] | tuple[Kind, ...], key: Key, **options: Unpack[DetectOptions]
) -> list[Detection]: ...
@overload
def detect(images: AnyImage, key: Key, **options: Unpack[DetectOptions]) -> Detection: ...
def detect(images: Any, key: Key, **options: Unpack[DetectOptions]) -> Detection | list[Detection]:
    """Looks for the key's mark in an image, or in each of a list or a 4-D array.

    It raises if any cannot be searched. The keywords are the options of `ringmark detect`.
    """
    results = detect_each(images if is_batch(images) else [images], key, **options)
    raise_first([result.error for result in results], is_batch(images))
    return results if is_batch(images) else results[0]


def embed_folder(
    source: AnyPath,
    target: AnyPath,
    key: Key,
    *,
    payload: Payload | None = None,
    text: str | None = None,
    manifest: AnyPath | None = None,
    encoding: str | None = None,
    payload_column: str | None = None,
    text_column: str | None = None,
    force: bool = False,
    keep_dates: bool = False,
    progress: Progress | None = None,
    **options: Unpack[EmbedOptions],
) -> list[Embedding[bytes]]:
    """Does what `ringmark embed` does, to a folder or a file. `progress` gets the counts of files done and in all."""
    results: list[Embedding[bytes]] = []
    _native.embed_folder(
        *embedding_job(key, options),
        lambda result: results.append(embedding_of(result, None)),
        progress,
        os.fsencode(source),
        os.fsencode(target),
        (
            payload_of(payload, text),
            encoded(manifest),
            encoding,
            payload_column,
            text_column,
            force,
            keep_dates,
        ),
    )
    return results


def detect_folder(
    source: AnyPath, key: Key, *, progress: Progress | None = None, **options: Unpack[DetectOptions]
) -> list[Detection]:
    """Does what `ringmark detect` does, to a folder or a file. `progress` gets the counts of files done and in all."""
    results: list[Detection] = []
    _native.detect_folder(
        *detection_job(key, options),
        lambda result: results.append(detection_of(result)),
        progress,
        os.fsencode(source),
    )
    return results
