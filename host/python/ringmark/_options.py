"""From the keywords that say which ring is meant to a plan of the library's."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias, TypedDict

import numpy as np

from ringmark import _native
from ringmark._engine import engine_for
from ringmark._errors import ArgumentError, choice, refuse_unknown

Form: TypeAlias = Literal["coeff", "ntt", "montgomery"]
Numbers: TypeAlias = int | Sequence[int]

FORMS = ("coeff", "ntt", "montgomery")
RINGS = ("negacyclic", "cyclic", "plain")
METHODS = ("auto", "fused", "twist", "double", "fold", "fft", "toeplitz")
CONVENTIONS = ("seal", "openfhe", "lattigo", "ml-kem", "ml-dsa", "falcon")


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
    # A factor that no form is said to carry is meant for every NTT form.
    return tuple(2 if "montgomery" in options and 0 < form == max(forms) else form for form in forms)


def make_plan(options: RingOptions) -> MadePlan:
    refuse_unknown(options.keys() - RingOptions.__optional_keys__)
    params = options.get("params")
    if params and options.get("mod") is not None:
        raise ArgumentError("params sets the modulus, so mod cannot go with it")
    given = integers("mod", options.get("mod"), 2, 2**64)
    moduli, ring, length, a_bound, b_bound, convention, chain = (
        _native.preset(params) if params else (given, 0, 0, 0, 0, 0, 0)
    )
    moduli = tuple(q or 2**64 for q in moduli)
    if params and options.get("ring", RINGS[ring]) != RINGS[ring]:
        raise ArgumentError(f"the ring of {params} is not {options['ring']}")
    if "convention" in options and "root" in options:
        raise ArgumentError("convention sets the roots, so root cannot go with it")
    (level,) = integers("primes", options.get("primes"), 1, len(moduli)) or (0,)
    forms = forms_of(options)
    handle = _native.plan(
        engine_for(options.get("device"), options.get("profile")),
        moduli,
        choice("ring", options.get("ring", RINGS[ring]), RINGS),
        length,
        (*integers("a_bound", options.get("a_bound"), 1, 2**63), a_bound)[0],
        (*integers("b_bound", options.get("b_bound"), 1, 2**63), b_bound)[0],
        choice("convention", options.get("convention", CONVENTIONS[convention]), CONVENTIONS),
        options.get("chain", chain),
        choice("method", options.get("method", "auto"), METHODS),
        options.get("sum", False),
        options.get("tune", False),
        residues("root", options.get("root"), moduli, level or len(moduli)),
        residues("montgomery", options.get("montgomery"), moduli, level or len(moduli)),
        forms,
        level,
        (*integers("plain_modulus", options.get("plain_modulus"), 2, 2**64 - 1), 0)[0],
    )
    return MadePlan(handle, moduli[: level or None], forms[0])
