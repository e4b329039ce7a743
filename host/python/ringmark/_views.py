"""Where the elements of a view lie in the memory of an array on the device. Indices mean what they do in NumPy."""

from __future__ import annotations

import math
from collections.abc import Sequence
from types import EllipsisType
from typing import NamedTuple, SupportsIndex, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from ringmark import _checks
from ringmark._errors import ArgumentError

AxisIndex: TypeAlias = SupportsIndex | slice | EllipsisType | None
Index: TypeAlias = AxisIndex | tuple[AxisIndex, ...]


def basic_index(index: object) -> int | slice | EllipsisType | None:
    if index is None or isinstance(index, slice | EllipsisType):
        return index
    number = _checks.as_integer(index)
    if number is None:
        raise _checks.refusal("an index on the device", "integers, slices, None and ...", index)
    return number


def address_of(array: NDArray[np.uint8]) -> int:
    return int(array.__array_interface__["data"][0])


class View(NamedTuple):
    """As arrays.c reads it. The offset and the strides are in bytes."""

    offset: int
    shape: tuple[int, ...]
    strides: tuple[int, ...]

    @staticmethod
    def dense(shape: tuple[int, ...], itemsize: int, offset: int = 0) -> View:
        return View(offset, shape, tuple(itemsize * math.prod(shape[i + 1 :]) for i in range(len(shape))))

    def is_dense(self, itemsize: int) -> bool:
        dense = View.dense(self.shape, itemsize).strides
        return all(extent == 1 or own == step for extent, own, step in zip(self.shape, self.strides, dense))

    def _phantom(self) -> NDArray[np.uint8]:
        """An array of this layout with no memory behind it. Only views of it may be taken."""
        return as_strided(np.empty(1, np.uint8), self.shape, self.strides, writeable=False)

    def indexed(self, index: Index) -> View:
        indices = tuple(map(basic_index, index if isinstance(index, tuple) else (index,)))
        phantom = self._phantom()
        part = phantom[
            indices if ... in indices else (*indices, ...)
        ]  # an ellipsis keeps NumPy from reading an element
        moved = address_of(part) - address_of(phantom) if part.size else 0
        return View(self.offset + moved, part.shape, part.strides)

    def broadcast(self, shape: tuple[int, ...]) -> View:
        try:
            return View(self.offset, shape, np.broadcast_to(self._phantom(), shape).strides)
        except ValueError:
            raise ArgumentError(
                f"values has the shape {self.shape}, which does not broadcast to {shape}"
            ) from None

    def transposed(self, axes: Sequence[int]) -> View:
        rank = len(self.shape)
        order = [axis % rank for axis in _checks.integers("axes", axes, -rank, rank - 1)]
        if sorted(order) != list(range(rank)):
            raise _checks.refusal("axes", f"each of the {rank} axes once", axes)
        return View(self.offset, tuple(self.shape[i] for i in order), tuple(self.strides[i] for i in order))

    def reshaped(self, extents: tuple[int, ...], itemsize: int) -> View:
        """This view must be dense."""
        size, known = math.prod(self.shape), math.prod(extent for extent in extents if extent != -1)
        shape = tuple(size // max(known, 1) if extent == -1 else extent for extent in extents)
        if extents.count(-1) > 1 or math.prod(shape) != size:
            raise ArgumentError(f"shape is {extents}, which cannot hold the elements of {self.shape}")
        return View.dense(shape, itemsize, self.offset)
