"""libringmark's calls on plans, through ctypes, for the tests and benchmarks that start from Python."""

import ctypes as c
import functools
import os
from pathlib import Path

import numpy as np

BUILD = Path(os.environ.get("RINGMARK_BUILD", Path(__file__).resolve().parents[2] / "build"))
TYPES = ["", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"]
COEFFICIENTS, NTT, MONTGOMERY = range(3)
SEAL, OPENFHE, LATTIGO = range(3)
ROWS, SHAPE_ONLY = 5, 6
device_arrays = []

library = c.CDLL(str(BUILD / "libringmark.so"))
library.rmk_error_message.restype = library.rmk_plan_explain.restype = c.c_char_p
library.rmk_prepared_array.restype = c.c_void_p


class Array(c.Structure):
    _fields_ = [
        ("type", c.c_int),
        ("place", c.c_int),
        ("data", c.c_void_p),
        ("rank", c.c_size_t),
        ("shape", c.c_size_t * 8),
    ]


class PlanOptions(c.Structure):
    _fields_ = [
        ("struct_size", c.c_size_t),
        ("ring", c.c_int),
        ("method", c.c_int),
        ("moduli", c.POINTER(c.c_uint64)),
        ("modulus_count", c.c_size_t),
        ("length", c.c_size_t),
        ("a_bound", c.c_uint64),
        ("b_bound", c.c_uint64),
        ("sum", c.c_bool),
        ("tune", c.c_bool),
        ("roots", c.POINTER(c.c_uint64)),
        ("montgomery_factors", c.POINTER(c.c_uint64)),
        ("convention", c.c_int),
        ("a_form", c.c_int),
        ("b_form", c.c_int),
        ("out_form", c.c_int),
        ("chain", c.c_bool),
        ("level", c.c_size_t),
        ("plain_modulus", c.c_uint64),
        ("special_primes", c.c_size_t),
        ("primes_per_digit", c.c_size_t),
        ("order", c.c_int),
        ("padding", c.c_uint8 * 4),
    ]


def check(status):
    if status:
        raise RuntimeError(library.rmk_error_message().decode())


def address(values):
    return c.c_void_p(values.ctypes.data)


def array_of(values):
    assert values.flags.c_contiguous
    return Array(TYPES.index(values.dtype.name), 0, address(values), values.ndim, values.shape)


def aligned(shape, kind):
    """Touched memory that starts on a cache line."""
    size = int(np.prod(shape)) * np.dtype(kind).itemsize
    raw = np.ones(size + 64, np.uint8)
    return raw[-raw.ctypes.data % 64 :][:size].view(kind).reshape(shape)


@functools.cache
def engine():
    handle = c.c_void_p()
    check(library.rmk_engine_create(None, c.byref(handle)))
    return handle


def on_device(shape):
    """An array like `shape` on the device, which lasts until they are all released. NumPy's is copied there."""
    source = array_of(shape) if isinstance(shape, np.ndarray) else shape
    array = Array.from_buffer_copy(source)
    check(library.rmk_device_array_create(engine(), c.byref(array)))
    device_arrays.append(array)
    if source is not shape:
        check(library.rmk_device_array_copy(engine(), c.byref(source), c.byref(array)))
    return array


def release_device_arrays():
    while device_arrays:
        library.rmk_device_array_destroy(c.byref(device_arrays.pop()))


def by_rows(addresses, shape):
    """64-bit words, from the address of each row."""
    array, pointers = (
        Array(TYPES.index("uint64"), ROWS, None, len(shape), shape),
        (c.c_void_p * len(addresses))(*addresses),
    )
    array.data, array.pointers = c.addressof(pointers), pointers
    return array


def like(array):
    return aligned(array.shape[: array.rank], TYPES[array.type])


def from_device(array):
    values = like(array)
    check(library.rmk_device_array_copy(engine(), c.byref(array), c.byref(array_of(values))))
    return values


def argument(value):
    if isinstance(value, np.ndarray):
        return c.pointer(array_of(value))
    return (
        c.pointer(value)
        if isinstance(value, Array)
        else c.c_int64(value)
        if isinstance(value, int)
        else value
    )


class Plan:
    """plan("rescale", NTT, a) gives a NumPy array."""

    def __init__(self, moduli, **options):
        words = (c.c_uint64 * len(moduli))(*(q % 2**64 for q in moduli))
        options = PlanOptions(c.sizeof(PlanOptions), moduli=words, modulus_count=len(moduli), **options)
        self.handle = c.c_void_p()
        check(library.rmk_plan_create(engine(), c.byref(options), c.byref(self.handle)))

    def bind(self, name, *arguments):
        """The call, with all its arguments made ready. They must outlive it."""
        function, ready = getattr(library, f"rmk_{name}"), [self.handle, *map(argument, arguments)]
        return lambda: check(function(*ready))

    def shape(self, name, *arguments):
        shape = Array()
        self.bind(name, *arguments, Array(place=SHAPE_ONLY, data=c.addressof(shape)))()
        return shape

    def __call__(self, name, *arguments):
        out = like(self.shape(name, *arguments))
        self.bind(name, *arguments, out)()
        return out

    def explain(self):
        return library.rmk_plan_explain(self.handle).decode()

    def __del__(self, destroy=library.rmk_plan_destroy):
        destroy(self.handle)
