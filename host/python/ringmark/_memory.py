"""Host memory for results."""

import math
import weakref
from collections import deque
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Scalar = TypeVar("Scalar", bound=np.generic)

CACHE_LINE = 64
MIN_ALIGNED_BYTES = 1 << 16
# malloc gives blocks of this size back to the system, and a new one's page faults cost a third of a product.
REUSED_BYTES = range(1 << 25, 1 << 28)

_spare: deque[NDArray[np.uint8]] = deque(maxlen=1)  # the latest such block that no array uses any more


def block_of(size: int) -> NDArray[np.uint8]:
    if size not in REUSED_BYTES:
        return np.empty(size, np.uint8)
    try:
        block = _spare.pop()
    except IndexError:
        block = np.empty(0, np.uint8)
    if block.size != size:
        block = np.empty(size, np.uint8)
    loan = np.frombuffer(block.data, np.uint8)  # every view of it keeps it alive
    weakref.finalize(loan, _spare.append, block)
    return loan


def empty(shape: tuple[int, ...], dtype: np.dtype[Scalar]) -> NDArray[Scalar]:
    """A large one starts on a cache line, as the kernels' vectors like."""
    size = math.prod(shape) * dtype.itemsize
    if size < MIN_ALIGNED_BYTES:
        return np.empty(shape, dtype)
    block = block_of(size + CACHE_LINE)
    return block[-block.ctypes.data % CACHE_LINE :][:size].view(dtype).reshape(shape)
