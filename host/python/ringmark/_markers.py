"""The latest markers. Each is kept no longer than the Key that it was made from."""

from __future__ import annotations

import contextlib
import weakref
from collections import OrderedDict
from typing import NamedTuple

from ringmark import _checks, _native
from ringmark._driver import find_driver
from ringmark._engine import device_number, profile_text
from ringmark._key import Key, checked_key

KEPT_MARKERS = 8
MAX_PIXELS = 2**63 - 1


class Request(NamedTuple):
    fingerprint: bytes  # so equal keys share a marker
    scheme: int
    jobs: int
    max_pixels: int
    device: str
    profile: str


class KeptMarker(NamedTuple):
    handle: _native.Handle
    key: weakref.ref[Key]  # whose callback forgets this marker


# With no lock, which a fork could leave held. Any thread may remove an entry at any time.
_kept: OrderedDict[Request, KeptMarker] = OrderedDict()


def make_marker(key: Key, request: Request) -> KeptMarker:
    find_driver()
    with _checks.naming("profile"):  # the one option that only the library can check
        handle = _native.marker(
            key._secret, request.scheme, request.jobs, request.max_pixels, request.device, request.profile
        )
    forget = _kept.pop  # a key may outlive this module's names, at exit
    return KeptMarker(handle, weakref.ref(key, lambda _: forget(request, None)))


def marker_for(
    key: object, scheme: object, jobs: object, max_pixels: object, device: object, profile: object
) -> _native.Handle:
    key = checked_key(key)
    request = Request(
        key._fingerprint(),
        _checks.choice("scheme", scheme, _native.SCHEMES),
        0 if jobs is None else _checks.integer("jobs", jobs, 1, _native.MAX_THREADS),
        0 if max_pixels is None else _checks.integer("max_pixels", max_pixels, 1, MAX_PIXELS),
        str(device_number(device)),
        profile_text(profile),
    )
    marker = _kept.get(request) or _kept.setdefault(request, make_marker(key, request))
    with contextlib.suppress(KeyError):
        _kept.move_to_end(request)
        while len(_kept) > KEPT_MARKERS:
            _kept.popitem(last=False)
    return marker.handle
