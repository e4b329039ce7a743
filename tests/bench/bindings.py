"""Ringmark's products and the peers'. Each becomes a callable with its result in `out`."""

import ctypes as c
from typing import NamedTuple

import numpy as np
from api import Plan, address, aligned, array_of, check, engine, library
from measure import CORES, PROGRAMS

RINGS = {"negacyclic": -1, "cyclic": 1, "plain": 0}
METHODS = ["auto", "fused", "twist"]

harness = c.CDLL(str(PROGRAMS / "libharness.so"))
harness.limit_multiply_add.restype = c.c_double


class Case(NamedTuple):
    name: str
    n: int
    q: int
    ring: str = "negacyclic"
    b_bound: int = 0


def copy_as(values, kind):
    copy = aligned(values.shape, kind)
    copy[...] = values
    return copy


class Ours:
    """The result has the first operand's type."""

    def __init__(self, case, a, b, method="auto", summed=False, prepared=False):
        ring = list(RINGS).index(case.ring)
        self.plan = Plan([case.q], ring=ring, method=METHODS.index(method), b_bound=case.b_bound, sum=summed)
        self.inputs, self.prepared = (a, b), c.c_void_p()
        shape = self.plan.shape("mul", a, b)
        self.out = aligned(shape.shape[: shape.rank], a.dtype)
        if prepared:
            check(library.rmk_prepared_create(engine(), c.byref(array_of(a)), c.byref(self.prepared)))
            a = c.c_void_p(library.rmk_prepared_array(self.prepared))
        self.multiply = self.plan.bind("mul", a, b, self.out)
        self()

    def __call__(self):
        self.multiply()

    def __del__(self):
        library.rmk_prepared_destroy(self.prepared)


def load_peers(folders):
    """The libraries in the folders, and those that the build makes, by their names. See peer.h."""
    peers = {}
    for folder in (*folders, PROGRAMS / "peers"):
        for path in sorted(folder.glob("*.so")):
            peer = c.CDLL(str(path))
            peer.peer_name.restype, peer.peer_create.restype = c.c_char_p, c.c_void_p
            peers[peer.peer_name().decode()] = peer
    return peers


class Peer:
    """False if the library cannot do the case."""

    def __init__(self, peer, case, a, b):
        task, sizes = (c.c_uint64 * 4)(case.n, case.q, RINGS[case.ring], case.b_bound), (c.c_size_t * 3)()
        self.peer, self.states = (
            peer,
            (c.c_void_p * CORES)(*(peer.peer_create(task, sizes) for _ in range(CORES))),
        )
        if not self:
            return
        self.inputs = copy_as(a, f"u{sizes[0]}"), copy_as(b, f"{b.dtype.kind}{sizes[1]}")
        self.out = aligned((len(a), case.n if RINGS[case.ring] else 2 * case.n - 1), f"u{sizes[2]}")
        arrays = (*self.inputs, self.out)
        places, row_bytes = (
            (c.c_void_p * 3)(*map(address, arrays)),
            (c.c_size_t * 3)(*(x[0].nbytes for x in arrays)),
        )
        self.arguments = (peer.peer_multiply, self.states, places, row_bytes, c.c_size_t(len(a)), CORES)

    def __bool__(self):
        return all(self.states)

    def __call__(self):
        harness.peer_run(*self.arguments)

    def __del__(self):
        for state in filter(None, self.states):
            self.peer.peer_destroy(c.c_void_p(state))


def operands(case, a_rows, b_rows=None):
    """Uniform residues, or signed digits, each in the narrowest type."""
    random, residues = np.random.default_rng(1), np.min_scalar_type(case.q - 1)
    low, high = (-case.b_bound, case.b_bound) if case.b_bound else (0, case.q)
    kind = np.min_scalar_type(low) if low else residues
    a = random.integers(0, case.q, (*a_rows, case.n), residues)
    return copy_as(a, residues), copy_as(
        random.integers(low, high, (*(b_rows or a_rows), case.n), kind), kind
    )


def stream(a, b, out):
    return lambda: harness.limit_stream(address(a), address(b), address(out), c.c_size_t(out.nbytes // 8))


def stream_copy(source, target):
    return lambda: harness.limit_copy(address(source), address(target), c.c_size_t(target.nbytes))


def multiply_add(steps):
    """Gives the count of operations."""
    return harness.limit_multiply_add(c.c_size_t(steps), c.byref(c.c_double(0.5)))
