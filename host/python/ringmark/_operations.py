"""Runs an operation of a plan: lends it the operands, finds room for the result, and names the cause of a refusal."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ringmark import _native
from ringmark._arrays import NUMBERS, TYPES, is_wide, number_type, reduced
from ringmark._device_arrays import CheckedOperand, Result, as_operand, lend, lend_out, result_for
from ringmark._errors import ArgumentError
from ringmark._options import COEFFICIENTS, NativePlan


class Operation(NamedTuple):
    name: str
    operands: tuple[str, ...]  # the names of its arrays
    settings: tuple[str, ...] = ()  # and of the other parameters that the library checks
    keeps_level: bool = True


class Settings(NamedTuple):
    """What an operation takes besides arrays, as plans.c reads it."""

    form: int = COEFFICIENTS
    number: int = 0
    words: tuple[int, ...] = ()


NO_SETTINGS = Settings()
KEY_AXIS = -4  # of the library's result for a list of keys: (..., count, 2, L, N)

MUL = Operation("mul", ("a", "b"))
MUL_ADD = Operation("mul_add", ("a", "b", "c"))
TENSOR = Operation("tensor", ("a", "b"))
NTT_FORWARD = Operation("ntt", ("a",))
NTT_INVERSE = Operation("ntt_inverse", ("a",))
ADD = Operation("add", ("a", "b"))
SUB = Operation("sub", ("a", "b"))
NEGATE = Operation("negate", ("a",))
MUL_SCALAR = Operation("mul_scalar", ("a",))
MUL_SCALAR_ADD = Operation("mul_scalar_add", ("a", "c"))
DROP_PRIMES = Operation("drop_primes", ("a",), ("count",), keeps_level=False)
AUTOMORPHISM = Operation("automorphism", ("a",), ("k",))
AUTOMORPHISM_EACH = Operation("automorphism_each", ("a", "k"))
MUL_MONOMIAL = Operation("mul_monomial", ("a",), ("k",))
MUL_MONOMIAL_EACH = Operation("mul_monomial_each", ("a", "k"))
DOT = Operation("dot", ("a", "b"), ("axis",))
SUM = Operation("sum", ("a",), ("axis",))
RESCALE = Operation("rescale", ("a",), keeps_level=False)
CHANGE_BASE = Operation("change_base", ("a",), ("moduli",), keeps_level=False)
DECOMPOSE = Operation("decompose", ("a",), ("base_bits", "digits"))
SWITCH_KEY = Operation("switch_key", ("a", "key"))
SWITCH_KEY_AND_RESCALE = Operation("switch_key_and_rescale", ("a", "key"), ("rescale",), keeps_level=False)
APPLY_GALOIS = Operation("apply_galois", ("a", "key"), ("k",))
APPLY_GALOIS_MANY = Operation("apply_galois_many", ("a", "k", "key"))  # and further keys

# The library's words for the operands, with which its messages start.
SUBJECTS = {
    "the operand ": "a",
    "the first operand ": "a",
    "the ciphertext ": "a",
    "the second operand ": "b",
    "the addend ": "c",
    "the key ": "key",
    "the exponents ": "k",
}


def names_of(operation: Operation) -> Iterator[str]:
    """Of its arrays. Any further ones are more of the last."""
    return itertools.chain(operation.operands, itertools.repeat(operation.operands[-1]))


def named(error: ArgumentError, operation: Operation, result_name: str | None = None) -> ArgumentError:
    """The library's refusal, after the parameter that it is about, or else after all that it may be about."""
    subjects = SUBJECTS | {"the result ": result_name} if result_name else SUBJECTS
    for subject, name in subjects.items():
        if str(error).startswith(subject):
            return ArgumentError(f"{name}: {error}")
    return ArgumentError(f"{operation.name}({', '.join(operation.operands + operation.settings)}): {error}")


def shape_of_result(
    plan: NativePlan, operation: Operation, lent: tuple[object, ...], settings: Settings
) -> tuple[int, tuple[int, ...]]:
    """The library's type for it, and its shape."""
    try:
        return _native.call(plan.handle, _native.OPERATIONS[operation.name], lent, None, *settings)
    except ArgumentError as error:
        raise named(error, operation) from None


def level_of(
    plan: NativePlan, operation: Operation, operands: Sequence[CheckedOperand], settings: Settings
) -> int:
    """The count of moduli that the call works on, which depends on shapes alone."""
    stand_ins = tuple(
        operand
        if name == "k" and isinstance(operand, np.ndarray)
        else np.broadcast_to(np.uint64(0), operand.shape)
        for name, operand in zip(names_of(operation), operands)
    )
    _, shape = shape_of_result(plan, operation, stand_ins, settings)
    if not operation.keeps_level:
        shape = operands[0].shape
    return shape[-2] if len(shape) > 1 else plan.level or len(plan.moduli)


def lend_all(
    plan: NativePlan, operation: Operation, given: Sequence[object], settings: Settings
) -> tuple[object, ...]:
    operands = list(map(as_operand, names_of(operation), given))
    if plan.moduli and any(map(is_wide, operands)):
        level = level_of(plan, operation, operands, settings)
        operands = [
            reduced(np.asarray(each), plan.moduli, level) if is_wide(each) else each for each in operands
        ]
    return tuple([lend(name, operand, plan.engine) for name, operand in zip(names_of(operation), operands)])


def keys_first(shape: tuple[int, ...]) -> tuple[int, ...]:
    """The library gives each ciphertext its rotations. Here they come first, so that they pair with the lists."""
    return (shape[KEY_AXIS], *shape[:KEY_AXIS], *shape[KEY_AXIS + 1 :])


def keys_within(result: Result) -> Result:
    """The other way, as a view."""
    axes = list(range(1, len(result.shape)))
    axes.insert(KEY_AXIS + 1, 0)
    return result.transpose(axes)


def run(
    plan: NativePlan,
    operation: Operation,
    operands: tuple[object, ...],
    out: Result | None,
    dtype: DTypeLike | None,
    settings: Settings = NO_SETTINGS,
) -> Result:
    lent = operands
    for each in operands:  # a small call on plain arrays has no time for more than this
        if not (
            type(each) is np.ndarray
            and each.dtype in NUMBERS
            and each.flags.aligned
            and 0 < each.ndim <= _native.MAX_RANK
        ):
            lent = lend_all(plan, operation, operands, settings)
            break
    if out is None:
        kind, shape = shape_of_result(plan, operation, lent, settings)
        if operation is APPLY_GALOIS_MANY:
            shape = keys_first(shape)
        result = result_for(operands, shape, TYPES[kind] if dtype is None else number_type("dtype", dtype))
        target = result if type(result) is np.ndarray else lend_out(result, plan.engine)
    else:
        result, target = out, lend_out(out, plan.engine)
        if dtype is not None and number_type("dtype", dtype) != out.dtype:
            raise ArgumentError(f"dtype is {np.dtype(dtype)}, but out holds {out.dtype}")
    if operation is APPLY_GALOIS_MANY:
        target = lend_out(keys_within(result), plan.engine)
    try:
        _native.call(plan.handle, _native.OPERATIONS[operation.name], lent, target, *settings)
    except ArgumentError as error:
        raise named(error, operation, "dtype" if out is None else "out") from None
    return result
