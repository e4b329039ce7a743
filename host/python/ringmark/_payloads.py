"""From the keywords `payload` and `text` to the library's payloads."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from ringmark import _checks, _native
from ringmark._errors import ArgumentError
from ringmark._mark_options import is_ring

Payload: TypeAlias = int | np.integer | str | bytes | UUID
Payloads: TypeAlias = Payload | Sequence[Payload] | NDArray[np.integer | np.str_ | np.object_]
Texts: TypeAlias = str | Sequence[str] | NDArray[np.str_ | np.object_]

NO_PAYLOAD = (b"", False)
MAX_PAYLOAD_BYTES = 16


def hex_of(payload: object) -> str:
    if isinstance(payload, str):
        return _checks.string("payload", payload)
    if isinstance(payload, UUID):
        return payload.hex
    if isinstance(payload, bytes | bytearray):
        if not 1 <= len(payload) <= MAX_PAYLOAD_BYTES:
            raise ArgumentError(
                f"payload has {len(payload)} bytes, but a mark holds 1 to {MAX_PAYLOAD_BYTES}"
            )
        return payload.hex()
    if _checks.as_integer(payload) is None:
        raise _checks.refusal("payload", "an integer, hex digits, bytes or a UUID", payload)
    return f"{_checks.integer('payload', payload, 0, 256**MAX_PAYLOAD_BYTES - 1):x}"


def payload_of(payload: object, text: object, scheme: object) -> _native.Payload:
    if payload is None and text is None:
        return NO_PAYLOAD
    if payload is not None and text is not None:
        raise ArgumentError("payload and text are both set: give only one of them")
    if is_ring(scheme):
        raise ArgumentError(f"{'payload' if text is None else 'text'} cannot be carried by the ring scheme")
    if text is None:
        return _native.parse_payload(hex_of(payload), False)
    return _native.parse_payload(_checks.string("text", text), True)


def one_each(name: str, values: object, count: int) -> Sequence[object] | None:
    listed = _checks.items(name, values)
    if listed is not None and len(listed) != count:
        raise ArgumentError(f"{name} has {len(listed)} values, for {count} images")
    return listed


def payloads_of(
    payload: object, text: object, count: int, scheme: object, has_ledger: bool
) -> list[_native.Payload]:
    """One for each of `count` images. A list may have a gap only where the other list, or a ledger, fills it."""
    payloads, texts = one_each("payload", payload, count), one_each("text", text, count)
    if payloads is None and texts is None:
        return [payload_of(payload, text, scheme)] * count
    pairs = zip(payloads or [payload] * count, texts or [text] * count)
    parsed = [payload_of(one_payload, one_text, scheme) for one_payload, one_text in pairs]
    if NO_PAYLOAD in parsed and not has_ledger:
        raise ArgumentError(
            f"{'payload' if payloads else 'text'} has None for image {parsed.index(NO_PAYLOAD)}"
        )
    return parsed
