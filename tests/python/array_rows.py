"""The rows of test_arguments.py for calls on arrays. The oracles are Python's integers and NumPy."""

import contextlib
import itertools
from functools import partial
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest
import ringmark
from argument_rows import Row, flag, second_device

Q, SPECIAL = 17, 97
A, B, C = [1, 2, 3, 4], [5, 6, 7, 8], [9, 3, 1, 16]
HUGE = -(10**5000)
MULTIPLE = Q * SPECIAL * 10**30  # of every modulus here
ROWS = {}


def residues(values, q=Q):
    return (np.array(values, object) % q).tolist()


def product(a, b, q=Q, wrap=-1):
    full = np.append(np.convolve(np.array(a, object), np.array(b, object)), 0)
    exact = full[: len(a)] + wrap * full[len(a) :]
    return residues(exact, q) if q else exact.tolist()


def transform(a, q=Q, root=2, factor=1):
    """2 and 33 are the smallest primitive 8th roots of 17 and 97."""
    bits = len(a).bit_length() - 1
    points = [pow(root, 2 * int(f"{i:0{bits}b}"[::-1], 2) + 1, q) for i in range(len(a))]
    return [factor * sum(c * pow(x, j, q) for j, c in enumerate(a)) % q for x in points]


def values_at(a, root, powers):
    return [sum(c * root ** (power * j) for j, c in enumerate(a)) % Q for power in powers]


def at_power(a, k, shift=0):
    result = [0] * len(a)
    for i, c in enumerate(a):
        result[(i * k + shift) % len(a)] += c * (-1) ** ((i * k + shift) // len(a) % 2)
    return residues(result)


def signed_digits(a, bits, count):
    rest, digits, base = (np.array(a) + Q // 2) % Q - Q // 2, [], 2**bits
    for _ in range(count):
        digits.append((rest + base // 2) % base - base // 2)
        rest = (rest - digits[-1]) // base
    return np.array(digits).tolist()


def values_of(result):
    return np.asarray(result).tolist()


def plus(a, b, sign=1):
    return residues(np.array(a, object) + sign * np.array(b, object))


def place_of(array):
    return array._engine.device, array._engine.profile


# The keywords of a ring


def by_mul(a=A, b=B, **options):
    return values_of(ringmark.mul(a, b, **{"mod": Q} | options))


def by_plan(a=A, b=B, **options):
    return values_of(ringmark.Plan(**{"mod": Q} | options).mul(a, b))


def by_ntt(a=A, **options):
    return values_of(ringmark.ntt(a, **{"mod": Q} | options))


def explained(call, **options):
    """A product, and the library's account of the plan that made it."""
    with mock.patch.object(ringmark._native, "call", wraps=ringmark._native.call) as spy:
        result = call(**options)
    return result, ringmark._native.explain(spy.call_args.args[0])


def ran_by(call, method):
    result, account = explained(call, method=method)
    return result, [name for name in ("fused", "toeplitz") if name in account]


def is_timed(call, tune):
    """The cache remembers a timing for every later plan, so the cyclic ring is kept for those without one."""
    _, account = explained(
        call, tune=tune, ring="negacyclic" if isinstance(tune, int | np.bool_) and tune else "cyclic"
    )
    return "timed" in account


def using(call, name, **fixed):
    return lambda value: call(**fixed | {name: value})


def device_rows(call, expected):
    """An operand that was made with no keywords is taken only if they mean the same engine."""
    first = ringmark.devices()[0]

    def observe(name, value):
        return call(ringmark.to_device(A, device=0, profile=""), **{name: value})

    return {
        "device": Row(
            partial(observe, "device"),
            [(value, expected) for value in (None, 0, np.int64(0), "0", first.kind, first.name)],
            [0.0, [0]],
            [("no such", ringmark.NoDeviceError), (99, ringmark.Error), (1, ringmark.Error)],
        ),
        "profile": Row(
            partial(observe, "profile"), [(None, expected), ("", expected)], ["lanes=4", "no such", ["gpu"]]
        ),
    }


AB, BOTH, MONTGOMERY = product(A, B), [product(A, B), product(A, B, SPECIAL)], 2**64
TWO = [Q, SPECIAL]
NO_FORMS = ["NTT", ["ntt"]]
LONG_A = list(range(256))
X = [0, 1] + [0] * 254
KEM_PRODUCT = product(LONG_A, X, 3329)


def rows_of_products(call):
    to_ntt = {"out_form": "ntt"}
    return device_rows(call, AB) | {
        "mod": Row(
            using(call, "mod"),
            [
                (None, product(A, B, None)),
                (Q, AB),
                (np.uint8(Q), AB),
                ((Q,), AB),
                (TWO, BOTH),
                (np.array(TWO), BOTH),
            ],
            [17.0, (17.0,), "17", b"\x11", [TWO], 2**64 + 1, [Q] * 65],
        ),
        "params": Row(
            using(call, "params", a=LONG_A, b=X, mod=None),
            [("ml-kem", KEM_PRODUCT), (None, product(LONG_A, X, None))],
            ["ml-kem\0", ["ml-kem"], "kyber"],
        ),
        "ring": Row(
            using(call, "ring"),
            [(None, AB), ("negacyclic", AB), ("cyclic", product(A, B, wrap=1))],
            [["cyclic"]],
        ),
        "method": Row(
            partial(ran_by, call), [(name, (AB, [name])) for name in ("fused", "toeplitz")], [["fused"]]
        ),
        "sum": flag(using(call, "sum", a=[A, C]), [AB, product(C, B)], plus(AB, product(C, B))),
        "tune": flag(partial(is_timed, call), False, True),
        "a_bound": Row(
            using(call, "a_bound"), [(None, AB), (9, AB)], [[9, 1], 9.0], [(1, ringmark.RangeError)]
        ),
        "b_bound": Row(
            using(call, "b_bound"), [(None, AB), (9, AB)], [[9, 1], 9.0], [(1, ringmark.RangeError)]
        ),
        "form": Row(
            using(call, "form"), [(None, AB), ("coeff", AB), ("ntt", residues(np.multiply(A, B)))], NO_FORMS
        ),
        "a_form": Row(
            using(call, "a_form", a=transform(A)), [(None, product(transform(A), B)), ("ntt", AB)], NO_FORMS
        ),
        "b_form": Row(
            using(call, "b_form", b=transform(B)), [(None, product(A, transform(B))), ("ntt", AB)], NO_FORMS
        ),
        "out_form": Row(using(call, "out_form"), [(None, AB), ("ntt", transform(AB))], NO_FORMS),
        "convention": Row(
            using(call, "convention", **to_ntt),
            [(None, transform(AB)), ("lattigo", transform(AB, root=9))],
            [["seal"]],
        ),
        "root": Row(
            using(call, "root", **to_ntt),
            [(None, transform(AB)), ([8], transform(AB, root=8)), (8 + MULTIPLE, transform(AB, root=8))],
            [[8, 9], (8.0,)],
        ),
        "montgomery": Row(
            using(call, "montgomery", **to_ntt),
            [(None, transform(AB))] + [(factor, transform(AB, factor=factor)) for factor in (1, -1, 3, HUGE)],
            [[3, 5], (True,)],
            [(0, ringmark.ArgumentError)],
        ),
        "order": Row(
            using(call, "order", a=transform(A), b=transform(B), form="ntt"),
            [(order, transform(AB)) for order in (None, "natural", "bit-reversed")],
            [["natural"]],
        ),
        "primes": Row(using(call, "primes", mod=TWO), [(None, BOTH), (1, BOTH[:1]), (2, BOTH)], [3, [1, 2]]),
        "chain": Row(
            lambda value: call(a=[[A], [A]], b=[[B]], mod=TWO, chain=value, form="ntt"),
            [(value, [[residues(np.multiply(A, B))]] * 2) for value in (True, 1)],
            fails=[(value, ringmark.ArgumentError) for value in (None, False, 0)],
        ),
    }


def rounded(low, high):
    """Of the integer that has these two residues."""
    x = next(x for x in range(high % SPECIAL, Q * SPECIAL, SPECIAL) if (x - low) % Q == 0)
    return (x + SPECIAL // 2) // SPECIAL % Q


def bgv_rescaled(x, t):
    correction = next(d for d in range(0, t * SPECIAL, t) if (x - d) % SPECIAL == 0)
    return (x - correction) // SPECIAL % Q


def digits_of_key(**options):
    """Those of the one shape of key that a plan takes, and the primes of its ciphertexts."""
    plan, taken = ringmark.Plan(mod=[Q, 41, SPECIAL], **options), []
    for digits, level in itertools.product((1, 2), repeat=2):
        with contextlib.suppress(ringmark.ArgumentError):
            plan.switch_key(np.ones((1, level, 4), int), np.ones((digits, 2, 3, 4), int))
            taken.append((digits, level))
    return max(taken)


WHOLE = [5, 97, 200, 1600]
ROUNDED = [[rounded(x, x) for x in WHOLE]]
RING_ROWS = {"mul": rows_of_products(by_mul), "Plan": rows_of_products(by_plan)}
RING_ROWS["mul"] |= {
    "plain_modulus": Row(using(by_mul, "plain_modulus"), [(None, AB)], [3]),
    "tensor": flag(
        using(by_mul, "tensor", a=[A, C], b=[B, B]),
        [AB, product(C, B)],
        [AB, plus(AB, product(C, B)), product(C, B)],
    ),
}
RING_ROWS["Plan"] |= {
    "plain_modulus": Row(
        lambda t: values_of(ringmark.Plan(mod=TWO, plain_modulus=t).rescale([WHOLE, WHOLE])),
        [(None, ROUNDED), (3, [[bgv_rescaled(x, 3) for x in WHOLE]])],
        [[3, 5], 3.0],
    ),
    "special_primes": Row(
        lambda count: digits_of_key(special_primes=count),
        [(None, (2, 2)), (1, (2, 2)), (2, (1, 1))],
        [3, [1]],
    ),
    "primes_per_digit": Row(
        lambda count: digits_of_key(special_primes=1, primes_per_digit=count),
        [(None, (2, 2)), (1, (2, 2)), (2, (1, 2))],
        [65, [1]],
    ),
}

A_HAT = transform(A)
RING_ROWS["ntt"] = device_rows(by_ntt, A_HAT) | {
    "inverse": flag(using(by_ntt, "inverse", a=A_HAT), transform(A_HAT), A),
    "mod": Row(using(by_ntt, "mod"), [(Q, A_HAT), (TWO, [A_HAT, transform(A, SPECIAL, 33)])], [17.0, [17.0]]),
    "params": Row(
        lambda name: by_ntt(X, mod=None, params=name)[:4], [("ml-kem", [0, 1, 0, 1])], ["ml-kem\0"]
    ),
    "ring": Row(
        using(by_ntt, "ring"),
        [(None, A_HAT), ("negacyclic", A_HAT), ("cyclic", values_at(A, 13, range(4)))],
        ["plain"],
    ),
    "order": Row(
        using(by_ntt, "order"),
        [(None, A_HAT), ("bit-reversed", A_HAT), ("natural", values_at(A, 2, (1, 3, 5, 7)))],
    ),
    "method": Row(using(by_ntt, "method"), [("auto", A_HAT), ("fused", A_HAT)], ["twist"]),
    "sum": Row(using(by_ntt, "sum"), [(False, A_HAT), (0, A_HAT)]),
    "tune": Row(using(by_ntt, "tune"), [(False, A_HAT), (0, A_HAT)]),
    "a_bound": Row(using(by_ntt, "a_bound"), [(None, A_HAT)], [9]),
    "b_bound": Row(using(by_ntt, "b_bound"), [(None, A_HAT)], [9]),
    "b_form": Row(using(by_ntt, "b_form"), [(None, A_HAT)], ["ntt"]),
    "plain_modulus": Row(using(by_ntt, "plain_modulus"), [(None, A_HAT)], [3]),
    "form": Row(
        using(by_ntt, "form", mod=SPECIAL),
        [(None, transform(A, SPECIAL, 33)), ("montgomery", transform(A, SPECIAL, 33, MONTGOMERY))],
        ["coeff"],
    ),
    "out_form": Row(
        using(by_ntt, "out_form", mod=SPECIAL),
        [(None, transform(A, SPECIAL, 33)), ("montgomery", transform(A, SPECIAL, 33, MONTGOMERY))],
        ["coeff"],
    ),
    "a_form": Row(
        using(by_ntt, "a_form", a=transform(A, SPECIAL, 33, MONTGOMERY), mod=SPECIAL, inverse=True),
        [(None, residues(np.array(A, object) * MONTGOMERY, SPECIAL)), ("montgomery", A)],
        ["coeff"],
    ),
    "convention": Row(using(by_ntt, "convention"), [(None, A_HAT), ("lattigo", transform(A, root=9))]),
    "root": Row(using(by_ntt, "root"), [(None, A_HAT), (8, transform(A, root=8))], [[8, 9]]),
    "montgomery": Row(
        using(by_ntt, "montgomery"),
        [(None, A_HAT)] + [(factor, transform(A, factor=factor)) for factor in (1, -1, HUGE)],
        [[3, 5]],
        [(0, ringmark.ArgumentError)],
    ),
    "primes": Row(
        using(by_ntt, "primes", mod=TWO), [(None, [A_HAT, transform(A, SPECIAL, 33)]), (1, [A_HAT])], [3]
    ),
    "chain": Row(
        using(by_ntt, "chain", a=[A], mod=TWO),
        [(value, [A_HAT]) for value in (True, 1)]
        + [(value, [A_HAT, transform(A, SPECIAL, 33)]) for value in (None, False, 0)],
    ),
}
for function, rows in RING_ROWS.items():
    ROWS |= {(function, name): row for name, row in rows.items()}


# Operands and results

ONE, CHAIN = ringmark.Plan(mod=Q), ringmark.Plan(mod=TWO, chain=True)
IDENTITY_KEY = [[[[SPECIAL] * 4] * 2, [[0] * 4] * 2]]
A_SQUARED = [AB, plus(product(A, C), product(C, B)), product(C, C)]


def rotated(k):
    """(A, C), by the identity key."""
    return [[at_power(plus(A, C), k)], [[0] * 4]]


CALLS = {  # a function, right arguments, and what they give
    "mul": (partial(ringmark.mul, mod=Q), {"a": A, "b": B}, AB),
    "ntt": (partial(ringmark.ntt, mod=Q), {"a": A}, A_HAT),
    "Plan.mul": (ONE.mul, {"a": A, "b": B}, AB),
    "Plan.mul_add": (ONE.mul_add, {"a": A, "b": B, "c": C}, plus(AB, C)),
    "Plan.tensor": (ONE.tensor, {"a": [A, C], "b": [B, C]}, A_SQUARED),
    "Plan.ntt": (ONE.ntt, {"a": A}, A_HAT),
    "Plan.add": (CHAIN.add, {"a": [A], "b": B}, [plus(A, B)]),
    "Plan.sub": (CHAIN.sub, {"a": A, "b": [B]}, [plus(A, B, -1)]),
    "Plan.negate": (CHAIN.negate, {"a": [A]}, [plus(0, A, -1)]),
    "Plan.mul_scalar": (CHAIN.mul_scalar, {"a": [A], "scalars": 2}, [plus(A, A)]),
    "Plan.mul_scalar_add": (CHAIN.mul_scalar_add, {"a": A, "scalars": 2, "c": [C]}, [plus(plus(A, A), C)]),
    "Plan.drop_primes": (CHAIN.drop_primes, {"a": A}, [A]),
    "Plan.automorphism": (ONE.automorphism, {"a": A, "k": 3}, at_power(A, 3)),
    "Plan.rescale": (CHAIN.rescale, {"a": [WHOLE, WHOLE]}, ROUNDED),
    "Plan.change_base": (ONE.change_base, {"a": C, "moduli": 11}, residues(C, 11)),
    "Plan.decompose": (ONE.decompose, {"a": C, "base_bits": 3, "digits": 2}, signed_digits(C, 3, 2)),
    "Plan.switch_key": (CHAIN.switch_key, {"a": [[A]], "key": IDENTITY_KEY}, [[A], [[0] * 4]]),
    "Plan.apply_galois": (CHAIN.apply_galois, {"a": [[A], [C]], "k": 3, "key": IDENTITY_KEY}, rotated(3)),
    "Plan.mul_monomial": (ONE.mul_monomial, {"a": A, "k": 3}, at_power(A, 1, 3)),
    "Plan.dot": (ONE.dot, {"a": [A, C], "b": [B, B]}, plus(AB, product(C, B))),
    "Plan.sum": (ONE.sum, {"a": [A, C]}, plus(A, C)),
}


def observing(function, name, **others):
    call, arguments, _ = CALLS[function]
    return lambda value: values_of(call(**arguments | others | {name: value}))


def operand_row(function, name):
    _, arguments, expected = CALLS[function]
    array = np.array(arguments[name])
    alike = [
        array,
        array.tolist(),
        array.astype(">i8"),
        np.ma.array(array),
        (array.astype(object) - MULTIPLE).tolist(),
    ]
    hidden = np.ma.array(array, mask=array == array.max())
    refuses = [
        hidden,
        [hidden],
        array + 0.5,
        array.astype(str),
        array.tobytes(),
        np.array(3),
        np.ones((1,) * 9, int),
    ]
    refuses.append(ringmark.to_device(array, profile="lanes=4"))
    alike += [ringmark.to_device(array), ringmark.prepare(array)]
    return Row(observing(function, name), [(value, expected) for value in alike], refuses)


class BesideOut(NamedTuple):
    """A value that is to be given together with an `out`."""

    value: object


def result_rows(function):
    call, arguments, expected = CALLS[function]
    shape = np.shape(expected)

    def into(out, **more):
        result = call(**arguments, out=out, **more)
        return (out is None or result is out), values_of(result if out is None else out)

    def typed(dtype):
        if isinstance(dtype, BesideOut):
            return into(np.zeros(shape, np.int64), dtype=dtype.value)
        result = call(**arguments, dtype=dtype)
        return result.dtype, result.tolist()

    outs = [None, np.zeros(shape, np.int64), ringmark.DeviceArray(shape, np.int64)]
    wrong = [
        np.zeros(shape),
        np.zeros((2, *shape), np.int64),
        np.zeros(shape, ">i8"),
        np.zeros(shape, int).tolist(),
    ]
    wrong += [
        np.lib.stride_tricks.as_strided(np.zeros(1, np.int64), shape, (0,) * len(shape)),
        ringmark.prepare(expected),
    ]
    default = np.int32 if function == "Plan.decompose" else np.uint32
    return {
        "out": Row(into, [(out, (True, expected)) for out in outs], wrong),
        "dtype": Row(
            typed,
            [
                (None, (default, expected)),
                ("int64", (np.int64, expected)),
                (BesideOut(np.int64), (True, expected)),
            ],
            [float, bool, ">i8", "int64\0", np.int64(3), ["int64"], BesideOut(np.int32)],
        ),
    }


for function, (_, arguments, _) in CALLS.items():
    ROWS |= {
        (function, name): operand_row(function, name) for name in arguments if name in ("a", "b", "c", "key")
    }
    ROWS |= {(function, name): row for name, row in result_rows(function).items()}


# The other parameters of a plan's operations


def scalars_row(function, addend):
    def times(*scalars):
        return [residues(np.array(A, object) * s + addend, q) for s, q in zip(scalars, TWO)]

    others = {"c": [addend, addend]} if np.any(addend) else {}
    return Row(
        observing(function, "scalars", a=ringmark.prepare([A, A]), **others),
        [(s, times(s, s)) for s in (0, 1, -1, HUGE)]
        + [(kind([2, 3]), times(2, 3)) for kind in (list, tuple, np.array)],
        [[2, 3, 4], [2, None], [2, 3.0], b"\2\3", "23", [[2], [3]], np.ma.array([2, 3], mask=[0, 1])],
    )


def exponents_row(function, move, refuses, also=()):
    def each(k, other):
        return [move(A, int(k)), move(C, int(other))]

    return Row(
        observing(function, "k", a=[A, C]),
        [(k, each(k, k)) for k in (1, -1, np.int8(5), 2**62 + 3, *also)]
        + [(kind([3, -3]), each(3, -3)) for kind in (list, np.array, ringmark.to_device)]
        + [([5], each(5, 5)), ([2**64 - 1, 3], each(-1, 3))],
        [*refuses, [3, 5, 7], 2**64 + 1, [2**64 + 1, 3], [3.0, 5.0]],
    )


def axis_row(add_up):
    along = [[plus(A, C), plus(B, B)], [plus(A, B), plus(C, B)]]
    return Row(
        lambda axis: values_of(add_up([[A, B], [C, B]], axis)),
        [(0, along[0]), (-3, along[0]), (1, along[1]), (-2, along[1])],
        [2, -4, 2**32, [0]],
    )


KEY_OF_TWO_DIGITS = np.zeros((2, 2, 3, 4), int)  # it switches c to (c, 0), with the special prime 41
KEY_OF_TWO_DIGITS[[0, 1], 0, [0, 1]] = 41
WHOLE_HAT = [transform(WHOLE), transform(WHOLE, SPECIAL, 33)]
ROWS |= {
    ("Plan.ntt", "inverse"): flag(observing("Plan.ntt", "inverse", a=A_HAT), transform(A_HAT), A),
    ("Plan.ntt", "form"): Row(
        lambda form: values_of(ringmark.Plan(mod=Q, montgomery=3).ntt(A, form=form)),
        [(None, transform(A, factor=3)), ("ntt", A_HAT), ("montgomery", transform(A, factor=3))],
        ["coeff"],
    ),
    ("Plan.mul_scalar", "scalars"): scalars_row("Plan.mul_scalar", 0),
    ("Plan.mul_scalar_add", "scalars"): scalars_row("Plan.mul_scalar_add", C),
    ("Plan.drop_primes", "count"): Row(
        observing("Plan.drop_primes", "count"), [(0, [A, A]), (1, [A])], [2, [0, 1], [1]]
    ),
    ("Plan.automorphism", "k"): exponents_row("Plan.automorphism", at_power, [2, [3, 4]]),
    ("Plan.mul_monomial", "k"): exponents_row("Plan.mul_monomial", lambda a, k: at_power(a, 1, k), [], [0]),
    ("Plan.mul_monomial", "form"): Row(
        observing("Plan.mul_monomial", "form", a=A_HAT),
        [(None, at_power(A_HAT, 1, 3)), ("ntt", transform(at_power(A, 1, 3)))],
    ),
    ("Plan.apply_galois", "k"): Row(
        lambda k: values_of(
            CHAIN.apply_galois(
                [[A], [C]], k, [IDENTITY_KEY] * 2 if isinstance(k, list | np.ndarray) else IDENTITY_KEY
            )
        ),
        [(k, rotated(k)) for k in (1, -1, 2**62 + 3)]
        + [(kind([3, -3]), [rotated(3), rotated(-3)]) for kind in (list, np.array)],
        [2, [3, 4], [3], [3, 5, 7], 2**64 + 1],
    ),
    ("Plan.apply_galois", "form"): Row(
        observing("Plan.apply_galois", "form", a=[[A_HAT], [transform(C)]]),
        [
            (None, [[at_power(plus(A_HAT, transform(C)), 3)], [[0] * 4]]),
            ("ntt", [[transform(rotated(3)[0][0])], [[0] * 4]]),
        ],
        ["montgomery"],
    ),
    ("Plan.switch_key", "rescale"): flag(
        lambda rescale: values_of(
            ringmark.Plan(mod=[*TWO, 41]).switch_key([[WHOLE] * 2], KEY_OF_TWO_DIGITS, rescale=rescale)
        )[0],
        [residues(WHOLE), residues(WHOLE, SPECIAL)],
        ROUNDED,
    ),
    ("Plan.dot", "axis"): axis_row(lambda a, axis: ONE.dot(a, [1, 0, 0, 0], axis)),
    ("Plan.sum", "axis"): axis_row(ONE.sum),
    ("Plan.automorphism", "form"): Row(
        observing("Plan.automorphism", "form", a=A_HAT),
        [(None, at_power(A_HAT, 3)), ("ntt", transform(at_power(A, 3)))],
    ),
    ("Plan.rescale", "form"): Row(
        observing("Plan.rescale", "form", a=WHOLE_HAT),
        [(None, [[rounded(*pair) for pair in zip(*WHOLE_HAT)]]), ("ntt", [transform(ROUNDED[0])])],
        ["montgomery"],
    ),
    # The key is in NTT form, so this one is (97 X, 0).
    ("Plan.switch_key", "form"): Row(
        observing("Plan.switch_key", "form", key=[[[transform([0, SPECIAL, 0, 0]), [0] * 4], [[0] * 4] * 2]]),
        [
            (None, [[product(A, [0, 1, 0, 0])], [[0] * 4]]),
            ("ntt", [[residues(np.multiply(A, transform([0, 1, 0, 0])))], [[0] * 4]]),
        ],
        ["montgomery"],
    ),
    ("Plan.change_base", "moduli"): Row(
        observing("Plan.change_base", "moduli"),
        [(kind([11, 13]), [residues(C, 11), residues(C, 13)]) for kind in (list, np.array)],
        [[11, 1], [11] * 65],
    ),
    ("Plan.change_base", "centred"): flag(
        observing("Plan.change_base", "centred"), residues(C, 11), residues([-8, 3, 1, -1], 11)
    ),
    ("Plan.decompose", "base_bits"): Row(
        observing("Plan.decompose", "base_bits", a=[-1, 0, -2, -3], digits=5),
        [(bits, signed_digits([-1, 0, -2, -3], bits, 5)) for bits in (1, 2)],
        [[3, 4], 65],
    ),
    ("Plan.decompose", "digits"): Row(
        observing("Plan.decompose", "digits", base_bits=5),
        [(count, signed_digits(C, 5, count)) for count in (1, 2)],
        [[2, 3], 65],
    ),
}


# Arrays on the device

LISTS = [A, np.array(A), np.ma.array(A), tuple(A), range(1, 5)]
KEPT = [(value, A) for value in LISTS] + [([2.0, 3, 4], [2, 3, 4]), (np.array([[[2.5]]]), [[[2.5]]])]
EMPTY = [(empty, []) for empty in ([], (), np.array([]))]
TOO_WIDE = [([2**70, 1, 2, 3], ringmark.RangeError)]


def place_rows(make):
    kind, (takes, fails) = ringmark.devices()[0].kind, second_device((1, ""))
    return {
        "device": Row(
            lambda device: place_of(make(device=device, profile="")),
            [(device, (0, "")) for device in (None, 0, "0", kind)] + takes,
            [[0]],
            [(99, ringmark.NoDeviceError), *fails],
        ),
        "profile": Row(
            lambda profile: place_of(make(device=0, profile=profile)),
            [(None, (0, "")), ("", (0, "")), ("lanes=4", (0, "lanes=4"))],
            ["no such"],
        ),
    }


def filled(values):
    array = ringmark.DeviceArray(4, np.int64)
    array.fill(values)
    return values_of(array)


def held_by(make, operand):
    prepared = make(operand)
    return values_of(ONE.add(prepared, np.zeros(prepared.shape, np.int64)))


ROWS |= {
    ("DeviceArray", "shape"): Row(
        lambda shape: values_of(ringmark.DeviceArray(shape, np.int64)),
        [(0, []), (1, [0]), ([2, 1], [[0], [0]]), (np.array([1, 2]), [[0, 0]])],
        [[2.5], [-1], "12", [1] * 9],
    ),
    ("DeviceArray", "dtype"): Row(
        lambda dtype: ringmark.DeviceArray(4, dtype).numpy().dtype.name,
        [("u2", "uint16"), (complex, "complex128")],
        [bool, ">u4"],
    ),
    ("DeviceArray.fill", "values"): Row(
        filled, [(value, A) for value in (*LISTS, ringmark.to_device(A))], [[A, A], [1.5] * 4], TOO_WIDE
    ),
    ("DeviceArray.reshape", "shape"): Row(
        lambda shape: values_of(ringmark.to_device(A).reshape(shape)),
        [(-1, A), (4, A), ((2, -1), [A[:2], A[2:]]), (np.array([1, 4]), [A])],
        [3, (-1, -1), (2, 2.0), [1] * 8 + [4]],
    ),
    ("DeviceArray.transpose", "axes"): Row(
        lambda axes: values_of(ringmark.to_device([A]).transpose(axes)),
        [((0, 1), [A]), ([-1, 0], [[x] for x in A])],
        [(0, 0), (0, 2), (0, 1, 2)],
    ),
    ("to_device", "values"): Row(
        lambda values: values_of(ringmark.to_device(values)), KEPT + EMPTY, [ringmark.prepare(A)], TOO_WIDE
    ),
}
for function, make in (
    ("DeviceArray", partial(ringmark.DeviceArray, 4, np.int64)),
    ("to_device", partial(ringmark.to_device, A)),
):
    ROWS |= {(function, name): row for name, row in place_rows(make).items()}
for function, rank in (("concatenate", 2), ("stack", 3)):
    ours, numpys, parts = getattr(ringmark, function), getattr(np, function), [ringmark.to_device([A]), [B]]
    ROWS[function, "arrays"] = Row(
        lambda arrays, join=ours: values_of(join(arrays)),
        [(kind(parts), numpys([[A], [B]]).tolist()) for kind in (list, tuple)],
        [[parts[0], [B[1:]]], [parts[0], B], [parts[0], np.array([B], np.int32)], [[A], [B]]],
    )
    ROWS[function, "axis"] = Row(
        lambda axis, join=ours, parts=parts: values_of(join(parts, axis)),
        [(axis, numpys([[A], [B]], axis).tolist()) for axis in range(-rank, rank)],
        [rank, -rank - 1],
    )
for function in ("prepare", "Prepared"):
    make = getattr(ringmark, function)
    ROWS[function, "operand"] = Row(
        partial(held_by, make),
        [(value, A) for value in (*LISTS, ringmark.to_device(A))],
        fails=TOO_WIDE
        + [
            (value, ringmark.ArgumentError)
            for value in ([2.0, 3, 4], np.array([[[2.5]]]), [], (), np.array([]))
        ],
    )
    ROWS |= {
        (function, name): row
        for name, row in device_rows(
            lambda a, make=make, **place: values_of(ONE.mul(make(a, **place), B)), AB
        ).items()
    }


# Fourier transforms

SIGNAL = np.random.default_rng(1).normal(size=(16, 64))


def spectrum(expected):
    return pytest.approx(expected, abs=1e-4)


def by_fft(a=SIGNAL, **options):
    return np.asarray(ringmark.fft(a, **options))


def fft_precision(precision):
    if isinstance(precision, BesideOut):
        return ringmark.fft(
            SIGNAL, precision=precision.value, out=np.zeros(SIGNAL.shape, np.complex128)
        ).dtype.name
    return ringmark.fft(SIGNAL, precision=precision).dtype.name


def fft_into(out):
    result = ringmark.fft(SIGNAL, out=out)
    return np.asarray(result if out is None else out)


FORWARD = spectrum(np.fft.fft(SIGNAL))
ROWS |= {
    ("fft", "a"): Row(
        by_fft,
        [(value, FORWARD) for value in (SIGNAL, SIGNAL.tolist(), ringmark.to_device(SIGNAL))]
        + [(value, spectrum(np.fft.fft(value))) for value in ([2.0, 3, 4], np.array([[[2.5]]]))],
        [np.ma.array(SIGNAL, mask=SIGNAL > 0)],
        TOO_WIDE,
    ),
    ("fft", "inverse"): flag(using(by_fft, "inverse"), FORWARD, spectrum(np.fft.ifft(SIGNAL))),
    ("fft", "dims"): Row(
        using(by_fft, "dims"), [(1, FORWARD), (2, spectrum(np.fft.fft2(SIGNAL)))], [3, 2.0, [2]]
    ),
    ("fft", "precision"): Row(
        fft_precision,
        [(None, "complex128"), ("single", "complex64"), (BesideOut("double"), "complex128")],
        [BesideOut("single")],
    ),
    ("fft", "out"): Row(
        fft_into,
        [
            (out, FORWARD)
            for out in (None, np.zeros(SIGNAL.shape, complex), ringmark.DeviceArray(SIGNAL.shape, complex))
        ],
        [np.zeros(64, complex), np.zeros(SIGNAL.shape, int)],
    ),
}
ON_DEVICE = ringmark.to_device(SIGNAL, device=0, profile="")
ROWS |= {
    ("fft", name): row
    for name, row in device_rows(lambda _, **place: by_fft(ON_DEVICE, **place), FORWARD).items()
}
