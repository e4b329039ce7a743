"""libringmark's products and the peers', through ctypes. Each becomes a callable with its result in `out`."""

import ctypes as c
import functools

import numpy as np
from measure import BUILD, PROGRAMS

TYPES = ["", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"]
RINGS = ["negacyclic", "cyclic", "plain"]
METHODS = ["auto", "fused", "twist"]

library = c.CDLL(str(BUILD / "libringmark.so"))
peers = c.CDLL(str(PROGRAMS / "libpeers.so"))
library.rmk_error_message.restype = library.rmk_plan_explain.restype = c.c_char_p
library.rmk_prepared_array.restype = peers.peer_create.restype = c.c_void_p
peers.limit_multiply_add.restype = c.c_double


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
    ]


def check(status):
    if status:
        raise SystemExit(library.rmk_error_message().decode())


def address(values):
    return c.c_void_p(values.ctypes.data)


def array_of(values):
    return c.pointer(Array(TYPES.index(values.dtype.name), 0, address(values), values.ndim, values.shape))


@functools.cache
def engine():
    handle = c.c_void_p()
    check(library.rmk_engine_create(None, c.byref(handle)))
    return handle


class Ours:
    def __init__(self, case, a, b, method="auto", summed=False, prepared=False):
        modulus = c.pointer(c.c_uint64(case.q % 2**64))
        options = PlanOptions(
            c.sizeof(PlanOptions),
            RINGS.index(case.ring),
            METHODS.index(method),
            modulus,
            1,
            0,
            0,
            case.b_bound,
            summed,
        )
        self.inputs, self.plan, self.prepared = (a, b), c.c_void_p(), c.c_void_p()
        check(library.rmk_plan_create(engine(), c.byref(options), c.byref(self.plan)))
        self.arrays, shape = [array_of(a), array_of(b)], Array()
        if prepared:
            check(library.rmk_prepared_create(engine(), self.arrays[0], c.byref(self.prepared)))
            self.arrays[0] = c.c_void_p(library.rmk_prepared_array(self.prepared))
        check(library.rmk_mul_shape(self.plan, *self.arrays, c.byref(shape)))
        self.out = np.ones(shape.shape[: shape.rank], TYPES[shape.type])
        self.arrays.append(array_of(self.out))
        self()

    def __call__(self):
        check(library.rmk_mul(self.plan, *self.arrays))

    def explain(self):
        return library.rmk_plan_explain(self.plan).decode()

    def __del__(self):
        library.rmk_prepared_destroy(self.prepared)
        library.rmk_plan_destroy(self.plan)


class Peer:
    """False if the library is not installed."""

    def __init__(self, name, case, a, b):
        wrap = {"negacyclic": -1, "cyclic": 1, "plain": 0}[case.ring]
        self.handle = c.c_void_p(
            peers.peer_create(name.encode(), c.c_size_t(case.n), c.c_uint64(case.q % 2**64), wrap)
        )
        self.inputs = [
            side.astype(np.uint64) & np.uint64(case.q - 1 if case.b_bound else 2**64 - 1) for side in (a, b)
        ]
        self.out = np.ones((len(a), case.n if wrap else 2 * case.n - 1), np.uint64)
        self.arguments = (self.handle, *map(address, self.inputs), address(self.out), c.c_size_t(len(a)))

    def __bool__(self):
        return bool(self.handle)

    def __call__(self):
        peers.peer_multiply(*self.arguments)

    def __del__(self):
        peers.peer_destroy(self.handle)


def stream(a, b, out):
    return lambda: peers.limit_stream(address(a), address(b), address(out), c.c_size_t(out.nbytes // 8))


def multiply_add(steps):
    """Gives the count of operations."""
    return peers.limit_multiply_add(c.c_size_t(steps), c.byref(c.c_double(0.5)))
