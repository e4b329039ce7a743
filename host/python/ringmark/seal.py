"""Microsoft SEAL's files, and its Evaluator in batches, bit for bit. docs/seal.md is the manual.

context = seal.Context("parms.seal", keys=["relin.seal", "galois.seal"])
scores = (context.load("db") * context.load("query.seal")).relinearize().rescale().sum_slots(16)
scores.save("scores")
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ringmark import _checks, _native
from ringmark._arrays import Array, as_array, refuse_wide
from ringmark._checks import AnyPath
from ringmark._engine import engine_for
from ringmark._errors import ArgumentError
from ringmark._seal_sources import Source, Sources, as_file, listed, paths_in, with_folders_opened

__all__ = ["Batch", "Context", "Item"]

MAX_STEPS = 2**31 - 1


class Item(NamedTuple):
    """What one file holds. For a vector of TenSEAL's, these are of its first ciphertext."""

    name: str
    level: int  # the primes that it has
    size: int  # its polynomials; 1 if it is plain
    scale: float
    correction_factor: int


class Context:
    """Parameters and evaluation keys, on a device. A secret key is never needed.

    `parameters` is SEAL's EncryptionParameters, or a context of TenSEAL's, whose keys are then taken. Each of `keys` is
    RelinKeys or GaloisKeys. Any of them is a path or the file's bytes.
    """

    def __init__(
        self,
        parameters: Source,
        keys: Sources = (),
        *,
        device: int | str | None = None,
        profile: str | None = None,
    ) -> None:
        files = (as_file("parameters", parameters), *listed("keys", keys))
        self._handle = _native.seal_context(
            engine_for(device, profile).handle, tuple(file.lent for file in files)
        )
        self.scheme, self.n, self.slots, self.primes, self.plain_modulus = _native.seal_describe(self._handle)

    def load(self, sources: Sources) -> Batch:
        """An item for each ciphertext, plaintext or vector of TenSEAL's: from a path, bytes, a folder, or a list of those."""
        files = list(with_folders_opened(listed("sources", sources)))
        handle = _native.seal_load(self._handle, tuple(file.lent for file in files))
        return Batch(self, handle, [file.name for file in files])

    def __repr__(self) -> str:
        return f"<seal.Context of {self.scheme}, N={self.n}, {len(self.primes)} primes>"


def dense(parameter: str, values: object) -> Array:
    array = as_array(parameter, values)
    refuse_wide(parameter, array)
    return np.ascontiguousarray(array)


def scale_of(scale: object) -> float:
    return 0.0 if scale is None else _checks.real("scale", scale, sys.float_info.min, sys.float_info.max)


class Batch:
    """Items on the device, as Context.load() gives them. Each operation gives a new batch, or refuses what SEAL would.

    The other side of +, - and * is a batch of one item or as many; or slot values, for all items or in a row for each;
    or a number for every slot.
    """

    __array_ufunc__ = None  # so that NumPy leaves `array * batch` to us

    def __init__(self, context: Context, handle: _native.Handle, names: Sequence[str | None]) -> None:
        self.context, self._handle, self._names = context, handle, names

    @property
    def items(self) -> list[Item]:
        """Each one's name, level, size and scale."""
        return [Item(*facts) for facts in _native.seal_items(self._handle)]

    def __len__(self) -> int:
        return len(self._names)

    def __getitem__(self, index: int | slice) -> Batch:
        """A batch of one item, or of a slice of them, in the same memory."""
        chosen = range(len(self))[index]
        indices = tuple(chosen) if isinstance(chosen, range) else (chosen,)
        return Batch(
            self.context, _native.seal_select(self._handle, indices), [self._names[i] for i in indices]
        )

    def __iter__(self) -> Iterator[Batch]:
        return (self[i] for i in range(len(self)))

    def __repr__(self) -> str:
        return f"<seal.Batch of {len(self)}>"

    def _apply(
        self,
        operation: str,
        number: int = 0,
        *,
        operand: Batch | None = None,
        matrix: Array | None = None,
        scale: float = 0.0,
    ) -> Batch:
        lent = None if operand is None else operand._handle
        handle = _native.seal_apply(
            self._handle, _native.SEAL_OPERATIONS[operation], number, lent, matrix, scale
        )
        if operation == "sum":
            return Batch(self.context, handle, ["sum.seal"])
        if operand is not None and len(self) == 1 and len(operand) != 1:
            return Batch(self.context, handle, operand._names)
        return Batch(self.context, handle, self._names)

    def _operand(self, other: Operand) -> Batch:
        if isinstance(other, Batch):
            return other
        is_number = not isinstance(other, Sequence) and np.ndim(other) == 0
        values = dense("other", [np.asarray(other).item()] if is_number else other)
        handle = _native.seal_values(self.context._handle, values, is_number)
        return Batch(self.context, handle, [None] * (len(values) if values.ndim > 1 else 1))

    def _yields_to(self, other: Batch) -> bool:
        """Whether only the other is encrypted, and so must come first."""
        return [item.size > 1 for batch in (self, other) for item in batch[:1].items] == [False, True]

    def __add__(self, other: Operand) -> Batch:
        if isinstance(other, Batch) and self._yields_to(other):
            return other + self
        return self._apply("add", operand=self._operand(other))

    def __sub__(self, other: Operand) -> Batch:
        if isinstance(other, Batch) and self._yields_to(other):
            return -other + self
        return self._apply("sub", operand=self._operand(other))

    def __rsub__(self, other: Operand) -> Batch:
        return -self + other

    def __mul__(self, other: Operand) -> Batch:
        return self.mul(other)

    def __neg__(self) -> Batch:
        return self._apply("negate")

    def __matmul__(self, matrix: ArrayLike) -> Batch:
        return self.matmul(matrix)

    __radd__, __rmul__ = __add__, __mul__

    def mul(self, other: Operand, *, scale: float | None = None) -> Batch:
        """As *. CKKS encodes slot values at `scale`, or else at each ciphertext's own."""
        if isinstance(other, Batch) and self._yields_to(other):
            return other.mul(self, scale=scale)
        return self._apply("mul", operand=self._operand(other), scale=scale_of(scale))

    def matmul(self, matrix: ArrayLike, *, scale: float | None = None) -> Batch:
        """As @: the first n slots, as a row, times a plain matrix of (n, m), into the first m. `scale` is as for mul()."""
        return self._apply("matmul", matrix=dense("matrix", matrix), scale=scale_of(scale))

    def square(self) -> Batch:
        """Each times itself."""
        return self._apply("square")

    def relinearize(self) -> Batch:
        """From three polynomials back to two."""
        return self._apply("relinearize")

    def rescale(self) -> Batch:
        """SEAL's rescale_to_next; for BFV and BGV, its mod_switch_to_next."""
        return self._apply("rescale")

    def drop(self) -> Batch:
        """SEAL's mod_switch_to_next."""
        return self._apply("drop")

    def rotate(self, steps: int) -> Batch:
        """By so many slots to the left. BFV and BGV turn both of their rows."""
        return self._apply("rotate", _checks.integer("steps", steps, -MAX_STEPS, MAX_STEPS))

    def conjugate(self) -> Batch:
        """Each slot; for BFV and BGV, this swaps the rows."""
        return self._apply("conjugate")

    def sum_slots(self, count: int) -> Batch:
        """Leaves the sum of the first `count` slots in the first. That is a power of two."""
        return self._apply("sum_slots", _checks.integer("count", count, 1, MAX_STEPS))

    def sum(self) -> Batch:
        """All the items added up, as a batch of one."""
        return self._apply("sum")

    def to_bytes(self) -> list[bytes]:
        """Each item's file, in the container, version and compression of its source."""
        return _native.seal_bytes(self._handle)

    def save(self, to: AnyPath | Sequence[AnyPath], *, force: bool = False) -> list[str]:
        """Writes those files into a folder, under their sources' names, or to a list of paths. It gives the paths.

        Without `force`, it replaces only what is empty, is the same, or is an unchanged result of Ringmark's.
        """
        if isinstance(to, list | tuple):
            paths = tuple(_checks.path("to", each) for each in to)
            if len(paths) != len(self) or len(set(paths)) < len(paths):
                raise ArgumentError(f"to must have a different path for each of the {len(self)} items")
        else:
            paths = paths_in(_checks.path("to", to), self._names)
        _native.seal_save(self._handle, paths, _checks.flag("force", force))
        return list(map(os.fsdecode, paths))


Operand: TypeAlias = Batch | ArrayLike
