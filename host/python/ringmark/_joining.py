"""Joins arrays into one on the device."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from ringmark import _checks
from ringmark._arrays import Array, as_array, check_rank, number_type
from ringmark._device_arrays import DeviceArray, new_device_array
from ringmark._errors import ArgumentError


def parts_of(arrays: object) -> list[Array | DeviceArray]:
    if not isinstance(arrays, list | tuple | DeviceArray):
        raise _checks.refusal("arrays", "a list of arrays", arrays)
    parts = [each if isinstance(each, DeviceArray) else as_array("arrays", each) for each in arrays]
    if not any(isinstance(part, DeviceArray) for part in parts):
        raise ArgumentError("arrays has none that is on the device: NumPy joins those in host memory")
    return parts


def axis_among(axis: object, rank: int) -> int:
    return _checks.integer("axis", axis, -rank, rank - 1) % rank


def join(parts: list[Array | DeviceArray], axis: int) -> DeviceArray:
    first = next(part for part in parts if isinstance(part, DeviceArray))
    before, after = first.shape[:axis], first.shape[axis + 1 :]
    for part in parts:
        fits = len(part.shape) == len(first.shape) and (part.shape[:axis], part.shape[axis + 1 :]) == (
            before,
            after,
        )
        if part.dtype != first.dtype or not fits:
            raise ArgumentError(
                f"arrays has {first.dtype} of shape {first.shape} and {part.dtype} of shape {part.shape}, "
                f"which do not join along axis {axis}"
            )
    shape = (*before, sum(part.shape[axis] for part in parts), *after)
    check_rank("arrays", shape)
    joined, start = new_device_array(first._engine, shape, number_type("arrays", first.dtype)), 0
    for part in parts:
        place = (*[slice(None)] * axis, slice(start, start + part.shape[axis]))
        with _checks.naming("arrays"):
            joined[place].fill(part)
        start += part.shape[axis]
    return joined


def concatenate(arrays: Sequence[ArrayLike | DeviceArray], axis: int = 0) -> DeviceArray:
    """End to end along an axis, on the device. They have one type, and at least one of them is there already.

    >>> import ringmark
    >>> print(ringmark.concatenate([ringmark.to_device([1, 2]), [3]]).numpy())
    [1 2 3]
    """
    parts = parts_of(arrays)
    check_rank("arrays", min((part.shape for part in parts), key=len))
    return join(parts, axis_among(axis, len(parts[0].shape)))


def stack(arrays: Sequence[ArrayLike | DeviceArray], axis: int = 0) -> DeviceArray:
    """As concatenate(), along a new axis.

    >>> import ringmark
    >>> print(ringmark.stack([ringmark.to_device([1, 2]), [3, 4]]).numpy().tolist())
    [[1, 2], [3, 4]]
    """
    parts = parts_of(arrays)
    if len({part.shape for part in parts}) > 1:
        raise ArgumentError("arrays differ in their shapes, and so cannot be stacked")
    place = axis_among(axis, len(parts[0].shape) + 1)
    return join([part[(*[slice(None)] * place, None)] for part in parts], place)
