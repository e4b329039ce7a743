"""Watermarks on the files of a folder."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ringmark import _checks, _native
from ringmark._checks import AnyPath
from ringmark._errors import ArgumentError
from ringmark._key import Key
from ringmark._mark_options import (
    Format,
    Precheck,
    Scheme,
    Search,
    detect_options,
    embed_options,
    recipient_of,
)
from ringmark._markers import marker_for
from ringmark._payloads import Payload, payload_of
from ringmark._results import Detection, Embedding, detection_of, embedding_of

Progress: TypeAlias = Callable[[int, int], object]


def checked_progress(progress: Progress | None) -> Progress | None:
    if progress is not None and not callable(progress):
        raise _checks.refusal("progress", "a function of the counts of files done and in all", progress)
    return progress


def manifest_option(name: str, value: object, manifest: object) -> str | None:
    if value is None:
        return None
    if manifest is None:
        raise ArgumentError(f"{name} is only for a manifest, and none is named")
    return _checks.string(name, value)


def recipients_of(recipients: object, recipient: object, ledger: object) -> tuple[bytes, ...]:
    if recipients is None:
        return ()
    if recipient is not None:
        raise ArgumentError("recipient and recipients are both set: give only one of them")
    if not (names := _checks.items("recipients", recipients)):
        raise _checks.refusal("recipients", "a list of names", recipients)
    return tuple([recipient_of("recipients", name, ledger) for name in names])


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
    recipient_column: str | None = None,
    force: bool = False,
    keep_dates: bool = False,
    progress: Progress | None = None,
    strength: float = 1,
    precheck: Precheck = "auto",
    format: Format | None = None,
    spare_white: bool = False,
    strip_previews: bool = False,
    fingerprint: bool = True,
    recipient: str | None = None,
    recipients: Sequence[str] | NDArray[np.str_ | np.object_] | None = None,
    scheme: Scheme = "tile",
    ledger: AnyPath | None = None,
    jobs: int | None = None,
    max_pixels: int | None = None,
    device: int | str | None = None,
    profile: str | None = None,
) -> list[Embedding[bytes]]:
    """Does what `ringmark embed` does, to a folder or a file. `progress` gets the counts of files done and in all.

    With `recipients`, or a manifest's column of them, `target` gets a folder for each.

    >>> import ringmark
    >>> from PIL import Image
    >>> Image.new("RGB", (384, 256), "grey").save("photo.png")
    >>> [result.status for result in ringmark.embed_folder("photo.png", "marked.png", ringmark.Key.generate())]
    ['marked']
    """
    how = embed_options(
        scheme, strength, precheck, format, spare_white, strip_previews, ledger, recipient, fingerprint
    )
    if manifest is not None and (payload is not None or text is not None):
        raise ArgumentError("manifest gives the payloads, so neither payload nor text can go with it")
    folder_options = (
        payload_of(payload, text, scheme),
        None if manifest is None else _checks.path("manifest", manifest),
        manifest_option("encoding", encoding, manifest),
        manifest_option("payload_column", payload_column, manifest),
        manifest_option("text_column", text_column, manifest),
        manifest_option("recipient_column", recipient_column, manifest),
        _checks.flag("force", force),
        _checks.flag("keep_dates", keep_dates),
        recipients_of(recipients, recipient, ledger),
    )
    results: list[Embedding[bytes]] = []
    _native.embed_folder(
        marker_for(key, scheme, jobs, max_pixels, device, profile),
        how,
        lambda result: results.append(embedding_of(result, None)),
        checked_progress(progress),
        _checks.path("source", source),
        _checks.path("target", target),
        folder_options,
    )
    return results


def detect_folder(
    source: AnyPath,
    key: Key,
    *,
    progress: Progress | None = None,
    search: Search = "normal",
    all: bool = False,
    scheme: Scheme = "tile",
    ledger: AnyPath | None = None,
    jobs: int | None = None,
    max_pixels: int | None = None,
    device: int | str | None = None,
    profile: str | None = None,
) -> list[Detection]:
    """Does what `ringmark detect` does, to a folder or a file. `progress` gets the counts of files done and in all.

    >>> import ringmark
    >>> from PIL import Image
    >>> Image.new("RGB", (384, 256), "grey").save("photo.png")
    >>> [(find.path, find.found) for find in ringmark.detect_folder("photo.png", ringmark.Key.generate())]
    [('photo.png', False)]
    """
    results: list[Detection] = []
    _native.detect_folder(
        marker_for(key, scheme, jobs, max_pixels, device, profile),
        detect_options(scheme, search, ledger, all),
        lambda result: results.append(detection_of(result)),
        checked_progress(progress),
        _checks.path("source", source),
    )
    return results
