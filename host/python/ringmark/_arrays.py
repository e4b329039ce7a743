"""NumPy's arrays as the library takes them, arrays on the device, and Fourier transforms."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ringmark import _native
from ringmark._engine import engine_for
from ringmark._errors import ArgumentError, RangeError, choice
from ringmark._memory import empty

Array: TypeAlias = NDArray[Any]

# Between NumPy's types and the library's.
NUMBERS = {np.dtype(name): number for name, number in _native.TYPES.items()}
TYPES = {number: kind for kind, number in NUMBERS.items()}
COMPLEX_BYTES = {"single": 8, "double": 16}
WIDENED: dict[str, np.dtype[Any]] = {"?": np.dtype("u1"), "e": np.dtype("f4")}  # booleans and half floats


class DeviceArray:
    """An array that stays on the device from one call to the next. It starts as zeros."""

    __slots__ = ("_engine", "_handle", "dtype", "shape")

    def __init__(
        self,
        shape: Sequence[int],
        dtype: DTypeLike,
        *,
        device: int | str | None = None,
        profile: str | None = None,
    ) -> None:
        self._allocate(engine_for(device, profile), shape, dtype)

    def _allocate(self, engine: _native.Handle, shape: Sequence[int], dtype: DTypeLike) -> DeviceArray:
        self.shape, self.dtype, self._engine = tuple(map(int, shape)), np.dtype(dtype), engine
        if self.dtype not in NUMBERS:
            raise ArgumentError(f"an array on the device cannot hold {self.dtype}")
        self._handle = _native.device_array(engine, NUMBERS[self.dtype], self.shape)
        return self

    def fill(self, values: ArrayLike | DeviceArray) -> None:
        """From an array of the same type and shape."""
        _native.copy(self._engine, lend(values), self._handle)

    def numpy(self) -> Array:
        """A copy in host memory."""
        values = empty(self.shape, self.dtype)
        _native.copy(self._engine, self._handle, values)
        return values

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ArgumentError("an array on the device can only be copied to the host")
        return np.asarray(self.numpy(), dtype)

    def __repr__(self) -> str:
        return f"DeviceArray({self.shape}, {self.dtype.name!r})"


class Prepared:
    """An operand of products, which keeps its transform. prepare() makes one."""

    __slots__ = ("_handle",)

    def __init__(self, handle: _native.Handle) -> None:
        self._handle = handle


Operand: TypeAlias = ArrayLike | DeviceArray | Prepared


def to_device(
    values: ArrayLike, *, device: int | str | None = None, profile: str | None = None
) -> DeviceArray:
    """A copy on the device. A call that has such an operand leaves its result there too."""
    array = as_array(values)
    copy = DeviceArray(array.shape, array.dtype, device=device, profile=profile)
    copy.fill(array)
    return copy


def prepare(
    operand: ArrayLike | DeviceArray, *, device: int | str | None = None, profile: str | None = None
) -> Prepared:
    """A copy whose first product transforms it, for later ones to reuse."""
    return Prepared(_native.prepare(engine_for(device, profile), lend(operand)))


def from_integers(values: Array, moduli: Sequence[int]) -> Array:
    """Python's integers, of any size if there are moduli to reduce them by."""
    for kind in (np.int64, np.uint64):
        if np.iinfo(kind).min <= values.min() and values.max() <= np.iinfo(kind).max:
            return values.astype(kind)
    if not moduli:
        raise RangeError("the integers do not fit 64 bits, and there is no modulus to reduce them by")
    if len(moduli) > 1:
        rows = values.shape[-2] if values.ndim > 1 else 1
        if rows > len(moduli):
            raise ArgumentError(
                f"there are {len(moduli)} moduli, but the axis before the last has {rows} rows"
            )
        return np.asarray(values % np.array(moduli[: rows if rows > 1 else None], object)[:, None], np.uint64)
    return np.asarray(values % moduli[0], np.uint64)


def as_array(values: object, moduli: Sequence[int] = ()) -> Array:
    """With no copy, if the library can read it as it lies."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ArgumentError(f"the rows must have one length: {error}") from None
    # NumPy makes floats of a list that has both negative and very large integers.
    if array.dtype == object or (array.dtype.kind == "f" and isinstance(values, list | tuple)):
        objects = np.array(values, object)
        if objects.size and all(isinstance(value, Integral) for value in objects.flat):
            return from_integers(np.vectorize(int, [object])(objects), moduli)
    kind = WIDENED.get(array.dtype.char, array.dtype)
    if kind.newbyteorder("=") not in NUMBERS:
        raise ArgumentError(f"an array must hold integers, floats or complex numbers, not {array.dtype}")
    return np.require(array, kind.newbyteorder("="), "A")


def lend(operand: object, moduli: Sequence[int] = ()) -> object:
    if type(operand) is np.ndarray and operand.dtype in NUMBERS and operand.flags.aligned:
        return operand
    return operand._handle if isinstance(operand, DeviceArray | Prepared) else as_array(operand, moduli)


def lend_result(out: Array | DeviceArray) -> object:
    if isinstance(out, DeviceArray):
        return out._handle
    if not isinstance(out, np.ndarray) or not (out.flags.writeable and out.flags.aligned):
        raise ArgumentError("out must be a DeviceArray, or a NumPy array that is aligned and can be written")
    return out


def result_for(
    operands: Sequence[object], shape: tuple[int, ...], dtype: np.dtype[Any]
) -> Array | DeviceArray:
    for operand in operands:
        if type(operand) is DeviceArray:
            return DeviceArray.__new__(DeviceArray)._allocate(operand._engine, shape, dtype)
    return empty(shape, dtype)


Precision: TypeAlias = Literal["single", "double"] | None


@overload
def fft(
    a: DeviceArray,
    *,
    inverse: bool = ...,
    dims: int = ...,
    precision: Precision = ...,
    out: DeviceArray | None = ...,
) -> DeviceArray: ...
@overload
def fft(
    a: ArrayLike,
    *,
    inverse: bool = ...,
    dims: int = ...,
    precision: Precision = ...,
    out: Array | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> Array: ...
def fft(
    a: ArrayLike | DeviceArray,
    *,
    inverse: bool = False,
    dims: int = 1,
    precision: Precision = None,
    out: Array | DeviceArray | None = None,
    device: int | str | None = None,
    profile: str | None = None,
) -> Array | DeviceArray:
    """As NumPy's fft, ifft, fft2 or ifft2. float32 and complex64 are transformed in single precision."""
    source = a if isinstance(a, DeviceArray) else as_array(a)
    if precision is None:
        precision = "single" if source.dtype in (np.float32, np.complex64) else "double"
    complex_bytes = choice("precision", precision, COMPLEX_BYTES)
    if dims not in (1, 2):
        raise ArgumentError(f"dims takes 1 or 2, not {dims!r}")
    if out is None:
        out = result_for([source], source.shape, np.dtype(f"c{complex_bytes}"))
    engine = source._engine if isinstance(source, DeviceArray) else engine_for(device, profile)
    _native.fft(engine, lend(source), lend_result(out), inverse, dims)
    return out
