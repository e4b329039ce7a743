"""Checks of arguments. Each gives a value whole, in a plain type, or raises an ArgumentError that starts with `name`."""

from __future__ import annotations

import contextlib
import operator
import os
import reprlib
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import SupportsIndex, TypeAlias, TypeVar

import numpy as np

from ringmark._errors import ArgumentError

AnyPath: TypeAlias = str | os.PathLike[str]
Meaning = TypeVar("Meaning")

BYTES = (bytes, bytearray, memoryview)


def refusal(name: str, wanted: str, value: object) -> ArgumentError:
    try:
        shown = reprlib.repr(value)
    except ValueError:  # Python prints no integer of thousands of digits
        shown = "so large a number"
    return ArgumentError(f"{name} takes {wanted}, not {shown}")


@contextlib.contextmanager
def naming(name: str) -> Iterator[None]:
    """For a check that is the library's, which does not know Python's names."""
    try:
        yield
    except ArgumentError as error:
        raise ArgumentError(f"{name}: {error}") from None


def has_mask(value: object) -> bool:
    """Whether some element is masked. NumPy's conversions would use what lies under the mask."""
    if isinstance(value, np.ndarray):
        return type(value) is not np.ndarray and bool(np.any(getattr(value, "mask", False)))
    if isinstance(value, list | tuple) and not set(map(type, value)) <= {int, float}:
        return any(map(has_mask, value))
    return False


def refuse_mask(name: str, value: object) -> None:
    if has_mask(value):
        raise ArgumentError(f"{name} has masked elements: choose their values with filled()")


def as_integer(value: object) -> int | None:
    if isinstance(value, SupportsIndex) and not isinstance(value, bool | np.bool_) and not has_mask(value):
        with contextlib.suppress(TypeError):  # every array has __index__
            return operator.index(value)
    return None


def integer(name: str, value: object, least: int | None = None, most: int | None = None) -> int:
    number = value if type(value) is int else as_integer(value)
    if number is None:
        raise refusal(name, "an integer", value)
    if (least is not None and number < least) or (most is not None and number > most):
        raise refusal(name, f"numbers from {least} to {most}", number)
    return number


def items(name: str, value: object) -> Sequence[object] | None:
    """Those of a list, a range, an array or the like. None for a single value, as text and bytes are."""
    refuse_mask(name, value)
    if isinstance(value, (str, *BYTES)):
        return None
    if isinstance(value, Sequence):
        return value
    if hasattr(value, "__array__") and (array := np.asarray(value)).ndim:
        if array.dtype.kind == "S":
            raise ArgumentError(f"{name} is an array of {array.dtype}, which drops final zeros: give a list")
        return list(array)
    return None


def integers(name: str, value: object, least: int | None = None, most: int | None = None) -> tuple[int, ...]:
    """From one, or from a flat list that is not empty."""
    listed = items(name, value)
    numbers = [
        item if type(item) is int else as_integer(item) for item in ([value] if listed is None else listed)
    ]
    if not numbers or None in numbers:
        raise refusal(name, "integers, one or a list", value)
    return tuple([integer(name, number, least, most) for number in numbers])


def real(name: str, value: object, least: float, most: float) -> float:
    number = value[()] if type(value) is np.ndarray and not value.ndim else value
    if isinstance(number, Real) and not isinstance(number, bool):
        with contextlib.suppress(OverflowError):
            if least <= float(number) <= most:
                return float(number)
    raise refusal(name, f"a number from {least} to {most}", value)


def flag(name: str, value: object) -> bool:
    if value is True or value is False:
        return value
    if not isinstance(value, np.bool_) and as_integer(value) not in (0, 1):
        raise refusal(name, "True or False", value)
    return bool(value)


def choice(name: str, value: object, choices: Mapping[str, Meaning]) -> Meaning:
    """What the library calls one of an option's words."""
    if not isinstance(value, str) or value not in choices:
        raise refusal(name, ", ".join(map(repr, choices)), value)
    return choices[value]


def is_plain_text(text: str) -> bool:
    """Whether it has no NUL, and no surrogate, which UTF-8 cannot hold."""
    return "\0" not in text and not any("\ud800" <= character <= "\udfff" for character in text)


def string(name: str, value: object, *, may_be_empty: bool = False) -> str:
    """One that C can read to its end."""
    if not isinstance(value, str):
        raise refusal(name, "a string", value)
    if not value and not may_be_empty:
        raise ArgumentError(f"{name} is empty")
    if not is_plain_text(value):
        raise refusal(name, "Unicode text with no NUL", value)
    return str(value)


def path(name: str, value: object) -> bytes:
    if isinstance(value, str | bytes | os.PathLike):
        with contextlib.suppress(UnicodeError):
            encoded = os.fsencode(value)
            if encoded and b"\0" not in encoded:
                return encoded
    raise refusal(name, "a path", value)
