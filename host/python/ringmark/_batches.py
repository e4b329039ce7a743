"""Brings images to the library a few at a time, and gives each its own outcome."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import itertools
import os
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from ringmark import _native
from ringmark._errors import Error, SkippedError
from ringmark._payloads import NO_PAYLOAD
from ringmark._results import (
    Detection,
    Embedding,
    Find,
    detection_of,
    embedding_of,
    joined,
    not_embedded,
    not_searched,
)
from ringmark._sources import Source

FILES_AT_ONCE = min(4 * (os.cpu_count() or 1), 64)  # between two chances for Ctrl-C
HAS_FRAMES = "it has several frames or pages, and only the first would be marked: copy() gives that one alone"

FilesCall: TypeAlias = "Callable[[_native.Files], list[_native.Result]]"


def run_files(
    call: FilesCall, sources: Iterable[Source], payloads: Iterable[_native.Payload]
) -> Iterator[tuple[Source, _native.Result | Error]]:
    pairs = zip(sources, payloads)
    while some := list(itertools.islice(pairs, FILES_AT_ONCE)):
        files = tuple(
            (source.data, payload, source.pixel_format) for source, payload in some if not source.error
        )
        results = iter(call(files))
        for source, _ in some:
            yield source, source.error or next(results)


def embedding_for(source: Source, result: _native.Result | Error) -> Embedding[object]:
    if isinstance(result, Error):
        return not_embedded(result)
    if not result["data"]:
        return embedding_of(result, None)
    result["reason"] = joined([source.note, result["reason"]])
    return embedding_of(result, source.restore(result["data"]))


def embed_all(
    marker: _native.Handle,
    how: _native.EmbedOptions,
    sources: Iterable[Source],
    payloads: Iterable[_native.Payload],
) -> list[Embedding[object]]:
    call = functools.partial(_native.embed_files, marker, how)
    stills = (Source(error=SkippedError(HAS_FRAMES)) if source.later_frames else source for source in sources)
    return [embedding_for(source, result) for source, result in run_files(call, stills, payloads)]


def of_one_frame(result: _native.Result | Error) -> Detection:
    return not_searched(result) if isinstance(result, Error) else detection_of(result)


def in_frame(detection: Detection, number: int, earlier: list[Find]) -> list[Find]:
    """Its finds, with their pictures numbered after those of the earlier ones."""
    pictures = max((find.picture or 0 for find in earlier), default=0)
    return [
        dataclasses.replace(find, frame=number, picture=find.picture and pictures + find.picture)
        for find in detection.finds
    ]


def search_frames(
    call: FilesCall, finds_all: bool, first: Detection, later_frames: Iterable[Source]
) -> Detection:
    """As the library searches a file: up to the first frame that has a mark, or all; with a note of those left out."""
    best = dataclasses.replace(first, frame=1) if first.found else first
    finds = in_frame(first, 1, [])
    notes = [f"frame 1 was not searched: {first.error}"] if first.error else []
    if finds and not finds_all:
        return dataclasses.replace(best, finds=tuple(finds))  # before Pillow seeks, which drops edits
    for number, frame in enumerate(later_frames, 2):
        if finds and not finds_all:
            break
        if number > _native.MAX_FRAMES:
            notes.append(f"only its first {_native.MAX_FRAMES} frames were searched")
            break
        _, result = next(run_files(call, [frame], [NO_PAYLOAD]))
        detection = of_one_frame(result)
        if detection.error:
            notes.append(f"frame {number} was not searched: {detection.error}")
            continue
        is_better = best.error or (detection.found, detection.score or 0) > (best.found, best.score or 0)
        more = in_frame(detection, number, finds)
        finds = more + finds if is_better else finds + more
        if is_better:
            best = dataclasses.replace(detection, frame=number) if detection.found else detection
    if len(finds) > len(best.finds):
        notes.append(f"its frames bear {len(finds)} marks in all")
    if best.error:
        return best
    return dataclasses.replace(
        best, finds=tuple(finds[: _native.MAX_FINDS]), note=joined([best.note, *notes])
    )


def detection_for(
    call: FilesCall, finds_all: bool, source: Source, result: _native.Result | Error
) -> Detection:
    first = of_one_frame(result)
    if not source.later_frames:
        return first
    with contextlib.closing(source.later_frames()) as frames:
        return search_frames(call, finds_all, first, frames)


def search_all(
    marker: _native.Handle, how: _native.DetectOptions, sources: Iterable[Source]
) -> list[Detection]:
    call = functools.partial(_native.detect_files, marker, how)
    _, _, finds_all = how
    results = run_files(call, sources, itertools.repeat(NO_PAYLOAD))
    return [detection_for(call, finds_all, source, result) for source, result in results]
