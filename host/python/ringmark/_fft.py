"""Fourier transforms."""

from __future__ import annotations

from typing import Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from ringmark import _checks, _native
from ringmark._arrays import ComplexArray, NumberType
from ringmark._device_arrays import (
    DeviceArray,
    Out,
    Result,
    as_operand,
    engine_beside,
    lend,
    lend_out,
    result_for,
)
from ringmark._errors import ArgumentError

Precision: TypeAlias = Literal["single", "double"]

COMPLEX_TYPES: dict[str, NumberType] = {"single": np.dtype("c8"), "double": np.dtype("c16")}


def precision_of(dtype: np.dtype[np.generic]) -> Precision:
    return "single" if dtype in (np.float32, np.complex64) else "double"


def check_out(out: Result, shape: tuple[int, ...], precision: Precision | None) -> None:
    if out.dtype.kind not in "fc" or out.shape != shape:
        raise ArgumentError(
            f"out must hold complex numbers or floats in the shape {shape}, not {out.dtype} in {out.shape}"
        )
    if precision not in (None, precision_of(out.dtype)):
        raise ArgumentError(f"precision is {precision!r}, but out holds {out.dtype}")


@overload
def fft(
    a: DeviceArray,
    *,
    inverse: bool = ...,
    dims: int = ...,
    precision: Precision | None = ...,
    out: DeviceArray | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> DeviceArray: ...
@overload
def fft(
    a: ArrayLike | DeviceArray,
    *,
    inverse: bool = ...,
    dims: int = ...,
    precision: Precision | None = ...,
    out: Out,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> Out: ...
@overload
def fft(
    a: ArrayLike,
    *,
    inverse: bool = ...,
    dims: int = ...,
    precision: Precision | None = ...,
    out: ComplexArray | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> ComplexArray: ...
def fft(
    a: ArrayLike | DeviceArray,
    *,
    inverse: bool = False,
    dims: int = 1,
    precision: Precision | None = None,
    out: Result | None = None,
    device: int | str | None = None,
    profile: str | None = None,
) -> Result:
    """As NumPy's fft, ifft, fft2 or ifft2. float32 and complex64 are transformed in single precision.

    An `out` sets the precision by its type, and gets the magnitudes if that is real.

    >>> import ringmark
    >>> print(ringmark.fft([1.0] * 64)[0])
    (64+0j)
    """
    source, inverse = as_operand("a", a), _checks.flag("inverse", inverse)
    dims = _checks.integer("dims", dims, 1, 2)
    if dims > len(source.shape):
        raise ArgumentError(f"dims is {dims}, but a has one axis")
    dtype = _checks.choice(
        "precision", precision_of(source.dtype) if precision is None else precision, COMPLEX_TYPES
    )
    engine = engine_beside({"a": source, "out": out}, device, profile)
    lent = lend("a", source, engine)
    result = result_for([source], source.shape, dtype) if out is None else out
    target = lend_out(result, engine)
    check_out(result, source.shape, precision)
    with _checks.naming("a" if out is None else "a and out"):
        _native.fft(engine.handle, lent, target, inverse, dims)
    return result
