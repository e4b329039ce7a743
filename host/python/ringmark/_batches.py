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
from ringmark._results import Detection, Embedding, detection_of, embedding_of, not_embedded, not_searched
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


def joined(notes: Iterable[str | None]) -> str | None:
    return "; ".join(filter(None, notes)) or None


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


def search_frames(call: FilesCall, first: Detection, later_frames: Iterable[Source]) -> Detection:
    """As the library searches a file: up to the first frame that has a mark, with a note of those left out."""
    if first.found:
        return dataclasses.replace(first, frame=1)
    best, notes = first, [f"frame 1 was not searched: {first.error}" if first.error else first.note]
    for number, frame in enumerate(later_frames, 2):
        if number > _native.MAX_FRAMES:
            notes.append(f"only its first {_native.MAX_FRAMES} frames were searched")
            break
        find = detection_for(call, *next(run_files(call, [frame], [NO_PAYLOAD])))
        if find.found:
            return dataclasses.replace(find, frame=number, note=joined(notes))
        if find.error:
            notes.append(f"frame {number} was not searched: {find.error}")
        elif best.error or (find.score or 0) > (best.score or 0):
            best = find
    return best if best.error else dataclasses.replace(best, note=joined(notes))


def detection_for(call: FilesCall, source: Source, result: _native.Result | Error) -> Detection:
    find = not_searched(result) if isinstance(result, Error) else detection_of(result)
    if not source.later_frames:
        return find
    with contextlib.closing(source.later_frames()) as frames:
        return search_frames(call, find, frames)


def search_all(
    marker: _native.Handle, how: _native.DetectOptions, sources: Iterable[Source]
) -> list[Detection]:
    call = functools.partial(_native.detect_files, marker, how)
    results = run_files(call, sources, itertools.repeat(NO_PAYLOAD))
    return [detection_for(call, source, result) for source, result in results]
