"""From the keywords that say which ring is meant to a plan of the library's."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias, TypedDict

import numpy as np

from ringmark import _native
from ringmark._engine import engine_for
from ringmark._errors import ArgumentError, choice, refuse_unknown
from ringmark._native import CONVENTIONS, FORMS, METHODS, RINGS

Form: TypeAlias = Literal["coeff", "ntt", "montgomery"]
Numbers: TypeAlias = int | Sequence[int]

COEFFICIENTS, NTT, MONTGOMERY = FORMS["coeff"], FORMS["ntt"], FORMS["montgomery"]


class RingOptions(TypedDict, total=False):
    """Those of `ringmark mul`, and the plain modulus of BGV."""

    mod: Numbers | None
    params: str | None
    ring: Literal["negacyclic", "cyclic", "plain"]
    method: Literal["auto", "fused", "twist", "double", "fold", "fft", "toeplitz"]
    sum: bool
    tune: bool
    a_bound: int
    b_bound: int
    form: Form
    a_form: Form
    b_form: Form
    out_form: Form
    convention: Literal["seal", "openfhe", "lattigo", "ml-kem", "ml-dsa", "falcon"]
    root: Numbers
    montgomery: Numbers
    primes: int
    chain: bool
    plain_modulus: int
    device: int | str | None
    profile: str | None


def integers(
    option: str, values: Numbers | None, least: float = -np.inf, most: float = np.inf
) -> tuple[int, ...]:
    try:
        numbers = () if values is None else tuple(map(operator.index, np.array(values, object, ndmin=1)))
    except TypeError:
        raise ArgumentError(f"{option} takes integers, not {values!r}") from None
    for number in numbers:
        if not least <= number <= most:
            raise ArgumentError(f"{option} takes numbers from {least} to {most}, not {number}")
    return numbers


def residues(option: str, values: Numbers | None, moduli: Sequence[int], count: int) -> tuple[int, ...]:
    """One for each modulus, from `count` of them or from one for all."""
    numbers = integers(option, values)
    if numbers and len(numbers) not in (1, count, len(moduli)):
        raise ArgumentError(f"{option} takes a number for each of the {count} moduli, but has {len(numbers)}")
    return tuple(number % q for number, q in zip(numbers + numbers[:1] * len(moduli), moduli))


class MadePlan(NamedTuple):
    handle: _native.Handle
    moduli: tuple[int, ...]
    a_form: int


def forms_of(options: RingOptions) -> tuple[int, ...]:
    shared = options.get("form", "coeff")
    names = options.get("a_form", shared), options.get("b_form", shared), options.get("out_form", shared)
    forms = [choice("form", name, FORMS) for name in names]
    if "montgomery" in options and MONTGOMERY not in forms:
        # A factor that no form is said to carry is meant for every NTT form.
        return tuple(MONTGOMERY if form == NTT else form for form in forms)
    return tuple(forms)


class Preset(NamedTuple):
    moduli: tuple[int, ...] = ()
    ring: int = RINGS["negacyclic"]
    length: int = 0
    a_bound: int = 0
    b_bound: int = 0
    convention: int = CONVENTIONS["seal"]
    chain: int = False


def first_or(numbers: tuple[int, ...], default: int) -> int:
    return numbers[0] if numbers else default


def make_plan(options: RingOptions) -> MadePlan:
    refuse_unknown(options.keys() - RingOptions.__optional_keys__)
    params = options.get("params")
    if params and options.get("mod") is not None:
        raise ArgumentError("params sets the modulus, so mod cannot go with it")
    given = integers("mod", options.get("mod"), 2, 2**64)
    preset = Preset(*_native.preset(params)) if params else Preset(given)
    moduli = tuple(q or 2**64 for q in preset.moduli)
    ring = choice("ring", options["ring"], RINGS) if "ring" in options else preset.ring
    if params and ring != preset.ring:
        raise ArgumentError(f"the ring of {params} is not {options['ring']}")
    if "convention" in options and "root" in options:
        raise ArgumentError("convention sets the roots, so root cannot go with it")
    level = first_or(integers("primes", options.get("primes"), 1, len(moduli)), 0)
    forms = forms_of(options)
    handle = _native.plan(
        engine_for(options.get("device"), options.get("profile")),
        moduli,
        ring,
        preset.length,
        first_or(integers("a_bound", options.get("a_bound"), 1, 2**63), preset.a_bound),
        first_or(integers("b_bound", options.get("b_bound"), 1, 2**63), preset.b_bound),
        choice("convention", options["convention"], CONVENTIONS)
        if "convention" in options
        else preset.convention,
        options.get("chain", preset.chain),
        choice("method", options.get("method", "auto"), METHODS),
        options.get("sum", False),
        options.get("tune", False),
        residues("root", options.get("root"), moduli, level or len(moduli)),
        residues("montgomery", options.get("montgomery"), moduli, level or len(moduli)),
        forms,
        level,
        first_or(integers("plain_modulus", options.get("plain_modulus"), 2, 2**64 - 1), 0),
    )
    return MadePlan(handle, moduli[: level or None], forms[0])
