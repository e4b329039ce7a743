"""Arrays and lists in host memory, as the library takes them."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from numbers import Integral
from typing import TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ringmark import _checks, _native
from ringmark._errors import ArgumentError, RangeError

Array: TypeAlias = NDArray[np.generic]
NumberArray: TypeAlias = NDArray[np.number]
IntegerArray: TypeAlias = NDArray[np.integer]
ComplexArray: TypeAlias = NDArray[np.complexfloating]
NumberType: TypeAlias = np.dtype[np.number]

# Between NumPy's types and the library's.
TYPES: dict[int, NumberType] = {number: np.dtype(name) for name, number in _native.TYPES.items()}
NUMBERS: dict[np.dtype[np.generic], int] = {kind: number for number, kind in TYPES.items()}
WIDENED: dict[str, NumberType] = {"?": np.dtype("u1"), "e": np.dtype("f4")}  # booleans and half floats


def number_type(name: str, dtype: DTypeLike | None) -> NumberType:
    if dtype is not None and not isinstance(dtype, np.generic):  # NumPy would take either for some type
        try:
            return TYPES[NUMBERS[np.dtype(dtype)]]
        except (TypeError, ValueError, SyntaxError, KeyError):
            pass
    raise _checks.refusal(name, "a type of integers, floats or complex numbers, in native byte order", dtype)


def check_rank(name: str, shape: Sequence[int]) -> None:
    if not 1 <= len(shape) <= _native.MAX_RANK:
        raise ArgumentError(f"{name} must have from 1 to {_native.MAX_RANK} axes, not {len(shape)}")


def narrowed(integers: NDArray[np.object_]) -> Array:
    """In 64 bits, if they fit."""
    for kind in (np.int64, np.uint64):
        if np.iinfo(kind).min <= integers.min() and integers.max() <= np.iinfo(kind).max:
            return integers.astype(kind)
    return integers


def as_array(name: str, values: object) -> Array:
    """With no copy, if the library can read it as it lies. Integers beyond 64 bits stay Python's objects."""
    _checks.refuse_mask(name, values)
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ArgumentError(f"{name} must have rows of one length: {error}") from None
    check_rank(name, array.shape)
    # NumPy makes floats of a list that has both negative and very large integers.
    if array.dtype == object or (array.dtype.kind == "f" and isinstance(values, Sequence)):
        objects = np.array(values, object)
        if objects.size and all(isinstance(value, Integral) for value in objects.flat):
            return narrowed(np.vectorize(int, [object])(objects))
    kind = WIDENED.get(array.dtype.char, array.dtype)
    with contextlib.suppress(TypeError):  # some types have no byte order
        if kind.newbyteorder("=") in NUMBERS:
            return np.require(array, kind.newbyteorder("="), "A")
    raise ArgumentError(f"{name} must hold integers, floats or complex numbers, not {array.dtype}")


def is_wide(array: object) -> bool:
    """Whether as_array() has met integers beyond 64 bits."""
    return isinstance(array, np.ndarray) and array.dtype == object


def refuse_wide(name: str, array: object) -> None:
    if is_wide(array):
        raise RangeError(f"{name} has integers that do not fit 64 bits, and no modulus to reduce them by")


def reduced(wide: Array, moduli: Sequence[int], level: int) -> NDArray[np.uint64]:
    """Each row modulo its own modulus. A lone row becomes one for each of the first `level`."""
    integers = np.asarray(wide, object)
    if len(moduli) == 1:
        return np.asarray(integers % moduli[0], np.uint64)
    rows = wide.shape[-2] if wide.ndim > 1 else 1
    return np.asarray(integers % np.array(moduli[: rows if rows > 1 else level], object)[:, None], np.uint64)
