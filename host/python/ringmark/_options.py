"""From the keywords that say which ring is meant to a plan of the library's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ringmark import _checks, _native
from ringmark._arrays import IntegerArray
from ringmark._engine import Engine, engine_for
from ringmark._errors import ArgumentError
from ringmark._native import CONVENTIONS, FORMS, METHODS, ORDERS, RINGS

Ring: TypeAlias = Literal["negacyclic", "cyclic", "plain"]
Method: TypeAlias = Literal["auto", "fused", "twist", "double", "fold", "fft", "toeplitz"]
Convention: TypeAlias = Literal["seal", "openfhe", "lattigo", "ml-kem", "ml-dsa", "falcon"]
Order: TypeAlias = Literal["natural", "bit-reversed"]
NttForm: TypeAlias = Literal["ntt", "montgomery"]
Form: TypeAlias = Literal["coeff", NttForm]
Integer: TypeAlias = int | np.integer
Integers: TypeAlias = Integer | Sequence[Integer] | IntegerArray

COEFFICIENTS, NTT, MONTGOMERY = FORMS["coeff"], FORMS["ntt"], FORMS["montgomery"]
NTT_FORMS = {"ntt": NTT, "montgomery": MONTGOMERY}
MAX_MODULI = 64


class RingOptions(NamedTuple):
    """The keywords of a Plan, not yet checked."""

    mod: object
    params: object
    ring: object
    method: object
    sum: object
    tune: object
    a_bound: object
    b_bound: object
    form: object
    a_form: object
    b_form: object
    out_form: object
    convention: object
    root: object
    montgomery: object
    primes: object
    chain: object
    plain_modulus: object
    order: object
    device: object
    profile: object
    special_primes: object = None
    primes_per_digit: object = None


class Preset(NamedTuple):
    moduli: tuple[int, ...] = ()
    ring: int = RINGS["negacyclic"]
    length: int = 0
    a_bound: int = 0
    b_bound: int = 0
    convention: int = CONVENTIONS["seal"]
    chain: int = False


class NativePlan(NamedTuple):
    handle: _native.Handle
    engine: Engine
    moduli: tuple[int, ...]  # all, whatever the level
    level: int  # or 0, if none is fixed
    forms: tuple[int, ...]  # of a, b and their product


def moduli_of(name: str, values: object) -> tuple[int, ...]:
    moduli = _checks.integers(name, values, 2, 2**64)
    if len(moduli) > MAX_MODULI:
        raise ArgumentError(f"{name} has {len(moduli)} moduli, but the limit is {MAX_MODULI}")
    return moduli


def residues(name: str, values: object, moduli: Sequence[int], level: int) -> tuple[int, ...]:
    """One for each modulus: from one for all, or one for each of the first `level`, or one for each."""
    numbers = _checks.integers(name, values)
    if len(numbers) not in (1, level, len(moduli)):
        raise ArgumentError(f"{name} takes a number for each of the {level} moduli, but has {len(numbers)}")
    return tuple(number % q for number, q in zip(numbers + numbers[:1] * len(moduli), moduli))


def with_tuples(options: RingOptions) -> RingOptions:
    """With copies of the lists, which their owner may change."""
    return options._replace(
        mod=None if options.mod is None else moduli_of("mod", options.mod),
        root=None if options.root is None else _checks.integers("root", options.root),
        montgomery=None if options.montgomery is None else _checks.integers("montgomery", options.montgomery),
    )


def preset_of(options: RingOptions) -> Preset:
    if options.params is None:
        return Preset(() if options.mod is None else moduli_of("mod", options.mod))
    name = _checks.string("params", options.params)
    if options.mod is not None:
        raise ArgumentError("params sets the modulus, so mod cannot go with it")
    with _checks.naming("params"):
        preset = Preset(*_native.preset(name))
    return preset._replace(moduli=tuple(q or 2**64 for q in preset.moduli))


def ring_of(options: RingOptions, preset: Preset) -> int:
    ring = preset.ring if options.ring is None else _checks.choice("ring", options.ring, RINGS)
    if options.params is not None and ring != preset.ring:
        raise ArgumentError(f"ring is {options.ring!r}, which is not that of {options.params}")
    return ring


def convention_of(options: RingOptions, preset: Preset) -> int:
    if options.convention is None:
        return preset.convention
    if options.root is not None:
        raise ArgumentError("convention sets the roots, so root cannot go with it")
    return _checks.choice("convention", options.convention, CONVENTIONS)


def forms_of(options: RingOptions) -> tuple[int, ...]:
    shared = COEFFICIENTS if options.form is None else _checks.choice("form", options.form, FORMS)
    given = {"a_form": options.a_form, "b_form": options.b_form, "out_form": options.out_form}
    forms = [shared if word is None else _checks.choice(name, word, FORMS) for name, word in given.items()]
    if options.montgomery is not None and MONTGOMERY not in forms:
        # A factor that no form is said to carry is meant for every NTT form.
        return tuple(MONTGOMERY if form == NTT else form for form in forms)
    return tuple(forms)


def bound_of(name: str, bound: object, default: int, form: int) -> int:
    if bound is not None and form != COEFFICIENTS:
        raise ArgumentError(f"{name} cannot be checked, since its operand is in NTT form")
    return default if bound is None else _checks.integer(name, bound, 1, 2**63)


def switching_of(options: RingOptions, moduli: Sequence[int]) -> tuple[int, int]:
    """The counts of special primes and of primes in a digit, or 0 for their defaults."""
    special, width = options.special_primes, options.primes_per_digit
    if special is None and width is not None:
        raise ArgumentError("primes_per_digit needs special_primes")
    return (
        0 if special is None else _checks.integer("special_primes", special, 1, len(moduli) - 1),
        0 if width is None else _checks.integer("primes_per_digit", width, 1, MAX_MODULI),
    )


def refuse_what_needs_moduli(options: RingOptions, chain: bool) -> None:
    for name in ("convention", "root", "montgomery", "primes", "plain_modulus", "order", "special_primes"):
        if getattr(options, name) is not None:
            raise ArgumentError(f"{name} needs a modulus: give mod or params")
    if chain:
        raise ArgumentError("chain needs moduli: give mod or params")


def make_plan(options: RingOptions) -> NativePlan:
    preset, forms = preset_of(options), forms_of(options)
    moduli, plain_modulus = preset.moduli, options.plain_modulus
    chain = bool(preset.chain) if options.chain is None else _checks.flag("chain", options.chain)
    if not moduli:
        refuse_what_needs_moduli(options, chain)
    level = 0 if options.primes is None else _checks.integer("primes", options.primes, 1, len(moduli))
    used = level or len(moduli)
    engine = engine_for(options.device, options.profile)
    handle = _native.plan(
        engine.handle,
        moduli,
        ring_of(options, preset),
        preset.length,
        bound_of("a_bound", options.a_bound, preset.a_bound, forms[0]),
        bound_of("b_bound", options.b_bound, preset.b_bound, forms[1]),
        convention_of(options, preset),
        chain,
        _checks.choice("method", options.method, METHODS),
        _checks.flag("sum", options.sum),
        _checks.flag("tune", options.tune),
        () if options.root is None else residues("root", options.root, moduli, used),
        () if options.montgomery is None else residues("montgomery", options.montgomery, moduli, used),
        forms,
        level,
        0 if plain_modulus is None else _checks.integer("plain_modulus", plain_modulus, 2, 2**64 - 1),
        *switching_of(options, moduli),
        0 if options.order is None else _checks.choice("order", options.order, ORDERS),
    )
    return NativePlan(handle, engine, moduli, level, forms)
