"""The files that ringmark.seal is given: paths, folders and bytes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from ringmark import _checks
from ringmark._checks import BYTES, AnyPath
from ringmark._errors import ArgumentError, FileError

Source: TypeAlias = AnyPath | bytes | bytearray | memoryview
Sources: TypeAlias = Source | Iterable[Source]


class File(NamedTuple):
    lent: tuple[bool, bytes]  # as seal.c reads it
    name: str | None  # for a copy of it in a folder


def as_file(parameter: str, source: object) -> File:
    if isinstance(source, BYTES):
        return File((False, bytes(source)), None)
    if not isinstance(source, str | os.PathLike):
        raise _checks.refusal(parameter, "paths or bytes", source)
    path = _checks.path(parameter, source)
    return File((True, path), os.fsdecode(os.path.basename(path)))


def listed(parameter: str, sources: object) -> list[File]:
    """From one, or from anything that gives several in an order."""
    if isinstance(sources, Iterable) and not isinstance(sources, (str, dict, set, *BYTES)):
        return [as_file(parameter, each) for each in sources]
    return [as_file(parameter, sources)]


def files_below(folder: str, ancestors: tuple[str, ...] = ()) -> Iterator[str]:
    """As `ringmark eval` takes them: in the order of their names' bytes, through links, and none that is hidden."""
    if (real := os.path.realpath(folder)) in ancestors:
        return
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: os.fsencode(entry.name))
    except OSError as error:
        raise FileError(f"cannot list {folder}: {error.strerror}") from None
    for entry in entries:
        if not entry.name.startswith("."):
            if entry.is_dir():
                yield from files_below(entry.path, (*ancestors, real))
            elif entry.is_file():
                yield entry.path


def with_folders_opened(files: list[File]) -> Iterator[File]:
    for file in files:
        is_path, path = file.lent
        if not (is_path and os.path.isdir(path)):
            yield file
            continue
        folder = os.fsdecode(path)
        below = [
            File((True, os.fsencode(each)), os.path.relpath(each, folder)) for each in files_below(folder)
        ]
        if not below:
            raise FileError(f"{folder} holds no files")
        yield from below


def paths_in(folder: bytes, names: Iterable[str | None]) -> tuple[bytes, ...]:
    """An item that came from bytes is named by its index."""
    paths = tuple(
        os.path.join(folder, os.fsencode(name or f"{index}.seal")) for index, name in enumerate(names)
    )
    if len(set(paths)) < len(paths):
        raise ArgumentError("to is a folder, but two items have the same name: give a list of paths instead")
    return paths
