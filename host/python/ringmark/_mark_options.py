"""From the keywords of embedding and searching to the library's options."""

from __future__ import annotations

import os
from typing import Literal, TypeAlias

from ringmark import _checks, _native
from ringmark._errors import ArgumentError

Scheme: TypeAlias = Literal["tile", "ring"]
Precheck: TypeAlias = Literal["auto", "quick", "full"]
Format: TypeAlias = Literal["jpeg", "png", "webp", "avif"]
Search: TypeAlias = Literal["quick", "normal", "deep"]

MIN_STRENGTH, MAX_STRENGTH = 0.1, 8
MAX_RECIPIENT_BYTES = 511
SAME_FORMAT = 0


def is_ring(scheme: object) -> bool:
    return _checks.choice("scheme", scheme, _native.SCHEMES) == _native.SCHEMES["ring"]


def ledger_of(ledger: object, scheme: object) -> bytes | None:
    if ledger is None:
        return None
    if is_ring(scheme):
        raise ArgumentError("ledger records payloads, and the ring scheme carries none")
    return _checks.path("ledger", ledger)


def need_ledger(name: str, ledger: object) -> None:
    if ledger is None:
        raise ArgumentError(f"{name} is only for a ledger, and none is named")


def name_of(name: str, recipient: object) -> bytes:
    if not isinstance(recipient, str) or not recipient.strip():
        raise _checks.refusal(name, "a name", recipient)
    try:
        encoded = os.fsencode(recipient)  # as a Record's is decoded
    except UnicodeError:
        encoded = b"\0"
    if b"\0" in encoded:
        raise _checks.refusal(name, "Unicode text with no NUL", recipient)
    if len(encoded) > MAX_RECIPIENT_BYTES:
        raise _checks.refusal(name, f"a name of at most {MAX_RECIPIENT_BYTES} bytes", recipient)
    return encoded


def recipient_of(name: str, recipient: object, ledger: object) -> bytes:
    encoded = name_of(name, recipient)
    need_ledger(name, ledger)
    return encoded


def embed_options(
    scheme: object,
    strength: object,
    precheck: object,
    format: object,
    spare_white: object,
    strip_previews: object,
    ledger: object,
    recipient: object,
    fingerprint: object,
) -> _native.EmbedOptions:
    check = _checks.choice("precheck", precheck, _native.PRECHECKS)
    if precheck == "quick" and is_ring(scheme):
        raise ArgumentError("precheck is always full in the ring scheme")
    return (
        _checks.real("strength", strength, MIN_STRENGTH, MAX_STRENGTH),
        check,
        SAME_FORMAT if format is None else _checks.choice("format", format, _native.FORMATS),
        _checks.flag("spare_white", spare_white),
        _checks.flag("strip_previews", strip_previews),
        ledger_of(ledger, scheme),
        None if recipient is None else recipient_of("recipient", recipient, ledger),
        _checks.flag("fingerprint", fingerprint),
    )


def detect_options(scheme: object, search: object, ledger: object, all: object) -> _native.DetectOptions:
    depth = _checks.choice("search", search, _native.SEARCHES)
    if search != "normal" and is_ring(scheme):
        raise ArgumentError("search has only its normal depth in the ring scheme")
    return (
        depth,
        ledger_of(ledger, scheme),
        _checks.flag("all", all) or ledger is not None or search == "deep",
    )
