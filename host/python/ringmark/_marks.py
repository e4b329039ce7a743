"""Watermarks on images in memory."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeAlias, TypeVar, cast, overload

import numpy as np

from ringmark._arrays import Array
from ringmark._batches import embed_all, search_all
from ringmark._checks import AnyPath
from ringmark._errors import ArgumentError, Error
from ringmark._images import batch_of, is_batch, is_file, source_of
from ringmark._key import Key
from ringmark._mark_options import Format, Precheck, Scheme, Search, detect_options, embed_options
from ringmark._markers import marker_for
from ringmark._payloads import Payloads, Texts, payloads_of
from ringmark._results import Detection, Embedding

if TYPE_CHECKING:
    from PIL.Image import Image

    AnyImage: TypeAlias = bytes | Array | Image

Kind = TypeVar("Kind", bound="AnyImage")


def raise_first(errors: Sequence[Error | None], numbered: bool) -> None:
    for number, error in enumerate(errors):
        if (
            error
        ):  # A copy is raised: the error itself would form a cycle with this frame, and keep the key alive.
            raise type(error)(f"image {number}: {error}" if numbered else str(error))


def embed_each(
    images: Iterable[Kind],
    key: Key,
    *,
    payload: Payloads | None = None,
    text: Texts | None = None,
    strength: float = 1,
    precheck: Precheck = "auto",
    format: Format | None = None,
    spare_white: bool = False,
    strip_previews: bool = False,
    fingerprint: bool = True,
    recipient: str | None = None,
    scheme: Scheme = "tile",
    ledger: AnyPath | None = None,
    jobs: int | None = None,
    max_pixels: int | None = None,
    device: int | str | None = None,
    profile: str | None = None,
) -> list[Embedding[Kind]]:
    """Marks a batch, and gives each image its own outcome. A list or array of payloads or texts has one for each.

    >>> import numpy as np, ringmark
    >>> key, photo = ringmark.Key.generate(), np.full((256, 384, 3), 128, np.uint8)
    >>> [result.status for result in ringmark.embed_each([photo, photo[:50]], key, payload=[1, 2])]
    ['marked', 'skipped']
    """
    how = embed_options(
        scheme, strength, precheck, format, spare_white, strip_previews, ledger, recipient, fingerprint
    )
    batch = batch_of(images)
    # An iterator may change an image once it has moved on, so each is read as it comes.
    listed = batch if isinstance(batch, Sequence) else [source_of(image) for image in batch]
    if format is not None and not all(map(is_file, listed)):
        raise ArgumentError("format is only for the bytes of files")
    payloads = payloads_of(payload, text, len(listed), scheme, has_ledger=ledger is not None)
    marker = marker_for(key, scheme, jobs, max_pixels, device, profile)
    return cast("list[Embedding[Kind]]", embed_all(marker, how, map(source_of, listed), payloads))


def detect_each(
    images: Iterable[AnyImage],
    key: Key,
    *,
    search: Search = "normal",
    all: bool = False,
    scheme: Scheme = "tile",
    ledger: AnyPath | None = None,
    jobs: int | None = None,
    max_pixels: int | None = None,
    device: int | str | None = None,
    profile: str | None = None,
) -> list[Detection]:
    """Searches a batch, and gives each image its own outcome.

    >>> import numpy as np, ringmark
    >>> key, photo = ringmark.Key.generate(), np.full((256, 384, 3), 128, np.uint8)
    >>> [find.found for find in ringmark.detect_each([ringmark.embed(photo, key), photo], key)]
    [True, False]
    """
    how, batch = detect_options(scheme, search, ledger, all), batch_of(images)
    return search_all(marker_for(key, scheme, jobs, max_pixels, device, profile), how, map(source_of, batch))


@overload
def embed(
    images: Kind,
    key: Key,
    *,
    payload: Payloads | None = ...,
    text: Texts | None = ...,
    strength: float = ...,
    precheck: Precheck = ...,
    format: Format | None = ...,
    spare_white: bool = ...,
    strip_previews: bool = ...,
    fingerprint: bool = ...,
    recipient: str | None = ...,
    scheme: Scheme = ...,
    ledger: AnyPath | None = ...,
    jobs: int | None = ...,
    max_pixels: int | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> Kind: ...
@overload
def embed(
    images: list[Kind] | tuple[Kind, ...],
    key: Key,
    *,
    payload: Payloads | None = ...,
    text: Texts | None = ...,
    strength: float = ...,
    precheck: Precheck = ...,
    format: Format | None = ...,
    spare_white: bool = ...,
    strip_previews: bool = ...,
    fingerprint: bool = ...,
    recipient: str | None = ...,
    scheme: Scheme = ...,
    ledger: AnyPath | None = ...,
    jobs: int | None = ...,
    max_pixels: int | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> list[Kind]: ...
def embed(
    images: object,
    key: Key,
    *,
    payload: Payloads | None = None,
    text: Texts | None = None,
    strength: float = 1,
    precheck: Precheck = "auto",
    format: Format | None = None,
    spare_white: bool = False,
    strip_previews: bool = False,
    fingerprint: bool = True,
    recipient: str | None = None,
    scheme: Scheme = "tile",
    ledger: AnyPath | None = None,
    jobs: int | None = None,
    max_pixels: int | None = None,
    device: int | str | None = None,
    profile: str | None = None,
) -> object:
    """A marked copy of a file's bytes, a NumPy array or a Pillow image; or of each in a list or a 4-D array.

    It raises if any cannot be marked. The keywords are the options of `ringmark embed`.

    >>> import numpy as np, ringmark
    >>> key, photo = ringmark.Key.generate(), np.full((256, 384, 3), 128, np.uint8)
    >>> ringmark.embed(photo, key, text="ada-0001").shape
    (256, 384, 3)
    """
    batch = cast("Iterable[AnyImage]", images if is_batch(images) else [images])
    results = embed_each(
        batch,
        key,
        payload=payload,
        text=text,
        strength=strength,
        precheck=precheck,
        format=format,
        spare_white=spare_white,
        strip_previews=strip_previews,
        fingerprint=fingerprint,
        recipient=recipient,
        scheme=scheme,
        ledger=ledger,
        jobs=jobs,
        max_pixels=max_pixels,
        device=device,
        profile=profile,
    )
    raise_first([result.error for result in results], is_batch(images))
    marked = [result.image for result in results]
    if not is_batch(images):
        return marked[0]
    return np.array(marked, images.dtype).reshape(images.shape) if isinstance(images, np.ndarray) else marked


@overload
def detect(
    images: list[Kind] | tuple[Kind, ...],
    key: Key,
    *,
    search: Search = ...,
    all: bool = ...,
    scheme: Scheme = ...,
    ledger: AnyPath | None = ...,
    jobs: int | None = ...,
    max_pixels: int | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> list[Detection]: ...
@overload
def detect(
    images: AnyImage,
    key: Key,
    *,
    search: Search = ...,
    all: bool = ...,
    scheme: Scheme = ...,
    ledger: AnyPath | None = ...,
    jobs: int | None = ...,
    max_pixels: int | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> Detection: ...
def detect(
    images: object,
    key: Key,
    *,
    search: Search = "normal",
    all: bool = False,
    scheme: Scheme = "tile",
    ledger: AnyPath | None = None,
    jobs: int | None = None,
    max_pixels: int | None = None,
    device: int | str | None = None,
    profile: str | None = None,
) -> Detection | list[Detection]:
    """Looks for the key's mark in an image, or in each of a list or a 4-D array.

    It raises if any cannot be searched. The keywords are the options of `ringmark detect`.

    >>> import numpy as np, ringmark
    >>> key, photo = ringmark.Key.generate(), np.full((256, 384, 3), 128, np.uint8)
    >>> ringmark.detect(ringmark.embed(photo, key, text="ada-0001"), key).text
    'ada-0001'
    """
    batch = cast("Iterable[AnyImage]", images if is_batch(images) else [images])
    results = detect_each(
        batch,
        key,
        search=search,
        all=all,
        scheme=scheme,
        ledger=ledger,
        jobs=jobs,
        max_pixels=max_pixels,
        device=device,
        profile=profile,
    )
    raise_first([result.error for result in results], is_batch(images))
    return results if is_batch(images) else results[0]
