"""Arrays that stay on the device, and how any operand or result is lent to the library."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ringmark import _checks, _native
from ringmark._arrays import (
    NUMBERS,
    Array,
    NumberArray,
    NumberType,
    as_array,
    check_rank,
    number_type,
    refuse_wide,
)
from ringmark._engine import Engine, confirm_engine, engine_for
from ringmark._errors import ArgumentError
from ringmark._memory import empty
from ringmark._views import Index, View

MAX_EXTENT = 2**63 - 1


class DeviceArray:
    """An array that stays on the device from one call to the next. It starts as zeros.

    Integers, slices, None and ... index it as they do in NumPy, and give a view of the same memory.

    >>> import ringmark
    >>> x = ringmark.DeviceArray((2, 4), "uint32")
    >>> x[1, ::2] = 7
    >>> x[1], x[1].numpy().tolist()
    (DeviceArray((4,), 'uint32'), [7, 0, 7, 0])
    """

    __slots__ = ("_engine", "_handle", "_view", "dtype", "shape")

    def __init__(
        self,
        shape: int | Sequence[int],
        dtype: DTypeLike,
        *,
        device: int | str | None = None,
        profile: str | None = None,
    ) -> None:
        extents = _checks.integers("shape", shape, 0, MAX_EXTENT)
        check_rank("shape", extents)
        kind, engine = number_type("dtype", dtype), engine_for(device, profile)
        with _checks.naming("shape"):
            self._allocate(engine, extents, kind)

    def _allocate(self, engine: Engine, shape: tuple[int, ...], dtype: NumberType) -> DeviceArray:
        self.shape, self.dtype, self._engine = shape, dtype, engine
        self._handle = _native.device_array(engine.handle, NUMBERS[dtype], shape)
        self._view: View | None = None  # for all of the memory, in its first shape
        return self

    def _layout(self) -> View:
        return self._view or View.dense(self.shape, self.dtype.itemsize)

    def _seen_as(self, view: View) -> DeviceArray:
        if view.shape:
            check_rank("the view", view.shape)
        other = DeviceArray.__new__(DeviceArray)
        other.shape, other.dtype, other._view = view.shape, self.dtype, view
        other._engine, other._handle = self._engine, self._handle
        return other

    def _lent(self) -> object:
        return self._handle if self._view is None else (self._handle, *self._view)

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("a single element has no length")
        return self.shape[0]

    def __iter__(self) -> Iterator[DeviceArray]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: Index) -> DeviceArray:
        return self._seen_as(self._layout().indexed(index))

    def __setitem__(self, index: Index, values: ArrayLike | DeviceArray) -> None:
        """The values are broadcast. Those from the host are converted, if that changes none of them."""
        part = self[index]
        part = part if part.shape else part[None]
        if isinstance(values, DeviceArray):
            part.fill(values._seen_as(values._layout().broadcast(part.shape)))
        else:
            part.fill(spread(values, part.shape, self.dtype))

    def reshape(self, *shape: int | Sequence[int]) -> DeviceArray:
        """The same elements in another shape, of which one extent may be -1. It is a view if this array is dense.

        >>> import ringmark
        >>> ringmark.DeviceArray((2, 3, 4), "uint32").reshape(-1, 4)
        DeviceArray((6, 4), 'uint32')
        """
        extents = _checks.integers("shape", shape[0] if len(shape) == 1 else shape, -1, MAX_EXTENT)
        check_rank("shape", extents)
        dense = self if self._layout().is_dense(self.dtype.itemsize) else self.copy()
        return dense._seen_as(dense._layout().reshaped(extents, self.dtype.itemsize))

    def transpose(self, axes: Sequence[int]) -> DeviceArray:
        """A view with its axes in this order.

        >>> import ringmark
        >>> ringmark.DeviceArray((2, 3, 4), "uint32").transpose((1, 0, 2))
        DeviceArray((3, 2, 4), 'uint32')
        """
        return self._seen_as(self._layout().transposed(axes))

    def copy(self) -> DeviceArray:
        """A dense copy on the device.

        >>> import ringmark
        >>> print(ringmark.to_device([1, 2, 3, 4])[::-1].copy().numpy())
        [4 3 2 1]
        """
        if not self.shape:
            return self[None].copy()[0]
        copy = new_device_array(self._engine, self.shape, self.dtype)
        copy.fill(self)
        return copy

    def fill(self, values: ArrayLike | DeviceArray) -> None:
        """From an array of the same type and shape.

        >>> import ringmark
        >>> x = ringmark.DeviceArray(4, "int64")
        >>> x.fill([1, 2, 3, 4])
        >>> print(x.numpy())
        [1 2 3 4]
        """
        lent = lend("values", as_operand("values", values), self._engine)
        with _checks.naming("values"):
            _native.copy(self._engine.handle, lent, self._lent())

    def numpy(self) -> NumberArray:
        """A copy in host memory.

        >>> import ringmark
        >>> ringmark.DeviceArray(4, "uint32").numpy()
        array([0, 0, 0, 0], dtype=uint32)
        """
        if not self.shape:
            return self[None].numpy().reshape(())
        values = empty(self.shape, self.dtype)
        _native.copy(self._engine.handle, self._lent(), values)
        return values

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NumberArray:
        if copy is False:
            raise ArgumentError("copy is False, but an array on the device can only be copied to the host")
        return np.asarray(self.numpy(), dtype)

    def __repr__(self) -> str:
        return f"DeviceArray({self.shape}, {self.dtype.name!r})"


class Prepared:
    """An operand of products, which keeps its transform. It is what prepare() gives.

    >>> import ringmark
    >>> ringmark.Prepared([1, 2, 3, 4]).shape
    (4,)
    """

    __slots__ = ("_engine", "_handle", "dtype", "shape")

    def __init__(
        self, operand: ArrayLike | DeviceArray, *, device: int | str | None = None, profile: str | None = None
    ) -> None:
        source = as_operand("operand", operand)
        self.shape: tuple[int, ...] = source.shape
        self.dtype: np.dtype[np.generic] = source.dtype
        self._engine: Engine = engine_beside({"operand": source}, device, profile)
        lent = lend("operand", source, self._engine)
        with _checks.naming("operand"):
            self._handle: _native.Handle = _native.prepare(self._engine.handle, lent)

    def __repr__(self) -> str:
        return f"Prepared({self.shape}, {self.dtype.name!r})"


HostOperand: TypeAlias = ArrayLike | Prepared  # one that leaves the result in host memory
Operand: TypeAlias = HostOperand | DeviceArray
CheckedOperand: TypeAlias = Array | DeviceArray | Prepared
Result: TypeAlias = Array | DeviceArray
Out = TypeVar("Out", bound=Result)

ON_DEVICE = (DeviceArray, Prepared)


def to_device(
    values: ArrayLike, *, device: int | str | None = None, profile: str | None = None
) -> DeviceArray:
    """A copy on the device. A call that has such an operand leaves its result there too.

    >>> import ringmark
    >>> ringmark.mul(ringmark.to_device([1, 2, 3, 4]), [5, 6, 7, 8], mod=17)
    DeviceArray((4,), 'uint32')
    """
    array, engine = as_array("values", values), engine_for(device, profile)
    refuse_wide("values", array)
    with _checks.naming("values"):
        copy = new_device_array(engine, array.shape, number_type("values", array.dtype))
    copy.fill(array)
    return copy


def prepare(
    operand: ArrayLike | DeviceArray, *, device: int | str | None = None, profile: str | None = None
) -> Prepared:
    """A copy whose first product transforms it, for later ones to reuse.

    >>> import ringmark
    >>> secret = ringmark.prepare([5, 6, 7, 8])
    >>> print(ringmark.mul([1, 2, 3, 4], secret, mod=17))
    [12 15  2  9]
    """
    return Prepared(operand, device=device, profile=profile)


def spread(values: ArrayLike, shape: tuple[int, ...], dtype: NumberType) -> Array:
    """The same numbers in this type, broadcast to this shape."""
    array = as_array("values", values if np.ndim(values) else [values])
    refuse_wide("values", array)
    if array.dtype != dtype:
        converted = (
            array.astype(dtype)
            if np.can_cast(array.dtype, dtype, "same_kind") or array.dtype.kind in "iu"
            else None
        )
        if converted is None or (dtype.kind in "iu" and converted.tolist() != array.tolist()):
            raise ArgumentError(f"values has numbers of {array.dtype} that {dtype} cannot hold")
        array = converted
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise ArgumentError(
            f"values has the shape {array.shape}, which does not broadcast to {shape}"
        ) from None


def new_device_array(engine: Engine, shape: tuple[int, ...], dtype: NumberType) -> DeviceArray:
    return DeviceArray.__new__(DeviceArray)._allocate(engine, shape, dtype)


def as_operand(name: str, operand: object) -> CheckedOperand:
    return operand if isinstance(operand, ON_DEVICE) else as_array(name, operand)


def engine_beside(arrays: dict[str, object], device: object, profile: object) -> Engine:
    """That of the first of the named arrays that is on a device, or else the one that is asked for."""
    for name, array in arrays.items():
        if isinstance(array, ON_DEVICE):
            return confirm_engine(array._engine, name, device, profile)
    return engine_for(device, profile)


def lend(name: str, operand: CheckedOperand, engine: Engine) -> object:
    if not isinstance(operand, ON_DEVICE):
        refuse_wide(name, operand)
        return operand
    if operand._engine is not engine:
        raise ArgumentError(f"{name} is on another device than the call, or was made for another profile")
    return operand._lent() if isinstance(operand, DeviceArray) else operand._handle


def lend_out(out: object, engine: Engine) -> object:
    if isinstance(out, DeviceArray):
        return lend("out", out, engine)
    if not isinstance(out, np.ndarray) or not out.flags.behaved or not out.ndim or out.dtype not in NUMBERS:
        raise ArgumentError(
            "out must be a DeviceArray, or a NumPy array of native numbers that is aligned and can be written"
        )
    if type(out) is not np.ndarray:
        _checks.refuse_mask("out", out)
    if 0 in out.strides and out.size and any(n > 1 and not step for n, step in zip(out.shape, out.strides)):
        raise ArgumentError("out has elements that share memory")
    return out


def result_for(operands: Sequence[object], shape: tuple[int, ...], dtype: NumberType) -> Result:
    for operand in operands:
        if isinstance(operand, DeviceArray):
            return new_device_array(operand._engine, shape, dtype)
    return empty(shape, dtype)
