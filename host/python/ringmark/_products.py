"""mul() and ntt(), which keep their latest plans.

Both know every keyword of a Plan but those of hybrid key switching, and refuse one that would have no effect. Their overloads show only the others.
"""

from __future__ import annotations

import functools
from typing import overload

from numpy.typing import DTypeLike

from ringmark import _checks
from ringmark import _operations as operations
from ringmark._arrays import IntegerArray, NumberArray
from ringmark._device_arrays import DeviceArray, HostOperand, Operand, Out, Result
from ringmark._errors import ArgumentError
from ringmark._native import FORMS, METHODS, RINGS
from ringmark._options import (
    COEFFICIENTS,
    NTT_FORMS,
    Convention,
    Form,
    Integer,
    Integers,
    Method,
    NttForm,
    Order,
    Ring,
    RingOptions,
)
from ringmark._plan import Plan

KEPT_PLANS = 32  # for each of the two functions


def plan_for_products(*values: object) -> Plan:
    """From the fields of RingOptions."""
    options = RingOptions(*values)
    if options.plain_modulus is not None:
        raise ArgumentError(
            "plain_modulus has no effect on a product: it is for a Plan's rescale() and switch_key()"
        )
    plan = Plan(**options._asdict())
    for name in ("convention", "root", "montgomery", "order"):
        if getattr(options, name) is not None and set(plan._native.forms) == {COEFFICIENTS}:
            raise ArgumentError(
                f"{name} is about NTT form, but nothing is in it: give form, a_form, b_form or out_form"
            )
    return plan


def refuse_options_of_products(options: RingOptions) -> None:
    is_set = {
        "method": _checks.choice("method", options.method, METHODS)
        not in (METHODS["auto"], METHODS["fused"]),
        "sum": _checks.flag("sum", options.sum),
        "tune": _checks.flag("tune", options.tune),
    } | {
        name: getattr(options, name) is not None for name in ("a_bound", "b_bound", "b_form", "plain_modulus")
    }
    for name in is_set:
        if is_set[name]:
            raise ArgumentError(f"{name} has no effect on an NTT")


def transformed_form(options: RingOptions, inverse: bool) -> object:
    """That of the side which is not in coefficients. `form` may name it, and so may that side's own keyword."""
    plain, transformed = ("out_form", "a_form") if inverse else ("a_form", "out_form")
    if getattr(options, plain) is not None:
        _checks.choice(plain, getattr(options, plain), {"coeff": FORMS["coeff"]})
    given = {
        name: getattr(options, name) for name in ("form", transformed) if getattr(options, name) is not None
    }
    if len({_checks.choice(name, word, NTT_FORMS) for name, word in given.items()}) > 1:
        raise ArgumentError(f"form and {transformed} name different forms")
    return next(iter(given.values()), None)


def plan_for_transforms(inverse: bool, *values: object) -> Plan:
    """From the fields of RingOptions."""
    options = RingOptions(*values)
    refuse_options_of_products(options)
    if options.mod is None and options.params is None:
        raise ArgumentError("mod or params must give the modulus of an NTT")
    if options.ring is not None:
        _checks.choice("ring", options.ring, {name: RINGS[name] for name in ("negacyclic", "cyclic")})
    form = transformed_form(options, inverse)
    return Plan(**options._replace(form=None, a_form=form, out_form=None)._asdict())


# `typed` tells 1 from True and 1.0, but not inside a tuple. So lists are checked before they get here.
kept_plan_for_products = functools.lru_cache(KEPT_PLANS, typed=True)(plan_for_products)
kept_plan_for_transforms = functools.lru_cache(KEPT_PLANS, typed=True)(plan_for_transforms)


def hashable(name: str, numbers: Integers | None) -> int | tuple[int, ...] | None:
    return numbers if numbers is None or type(numbers) is int else _checks.integers(name, numbers)


@overload
def mul(
    a: DeviceArray,
    b: Operand,
    *,
    tensor: bool = ...,
    out: DeviceArray | None = ...,
    dtype: DTypeLike | None = ...,
    mod: Integers | None = ...,
    params: str | None = ...,
    ring: Ring | None = ...,
    method: Method = ...,
    sum: bool = ...,
    tune: bool = ...,
    a_bound: Integer | None = ...,
    b_bound: Integer | None = ...,
    form: Form | None = ...,
    a_form: Form | None = ...,
    b_form: Form | None = ...,
    out_form: Form | None = ...,
    convention: Convention | None = ...,
    root: Integers | None = ...,
    montgomery: Integers | None = ...,
    primes: Integer | None = ...,
    chain: bool | None = ...,
    order: Order | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> DeviceArray: ...
@overload
def mul(
    a: Operand,
    b: DeviceArray,
    *,
    tensor: bool = ...,
    out: DeviceArray | None = ...,
    dtype: DTypeLike | None = ...,
    mod: Integers | None = ...,
    params: str | None = ...,
    ring: Ring | None = ...,
    method: Method = ...,
    sum: bool = ...,
    tune: bool = ...,
    a_bound: Integer | None = ...,
    b_bound: Integer | None = ...,
    form: Form | None = ...,
    a_form: Form | None = ...,
    b_form: Form | None = ...,
    out_form: Form | None = ...,
    convention: Convention | None = ...,
    root: Integers | None = ...,
    montgomery: Integers | None = ...,
    primes: Integer | None = ...,
    chain: bool | None = ...,
    order: Order | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> DeviceArray: ...
@overload
def mul(
    a: Operand,
    b: Operand,
    *,
    tensor: bool = ...,
    out: Out,
    dtype: DTypeLike | None = ...,
    mod: Integers | None = ...,
    params: str | None = ...,
    ring: Ring | None = ...,
    method: Method = ...,
    sum: bool = ...,
    tune: bool = ...,
    a_bound: Integer | None = ...,
    b_bound: Integer | None = ...,
    form: Form | None = ...,
    a_form: Form | None = ...,
    b_form: Form | None = ...,
    out_form: Form | None = ...,
    convention: Convention | None = ...,
    root: Integers | None = ...,
    montgomery: Integers | None = ...,
    primes: Integer | None = ...,
    chain: bool | None = ...,
    order: Order | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> Out: ...
@overload
def mul(
    a: HostOperand,
    b: HostOperand,
    *,
    tensor: bool = ...,
    out: NumberArray | None = ...,
    dtype: DTypeLike | None = ...,
    mod: Integers | None = ...,
    params: str | None = ...,
    ring: Ring | None = ...,
    method: Method = ...,
    sum: bool = ...,
    tune: bool = ...,
    a_bound: Integer | None = ...,
    b_bound: Integer | None = ...,
    form: Form | None = ...,
    a_form: Form | None = ...,
    b_form: Form | None = ...,
    out_form: Form | None = ...,
    convention: Convention | None = ...,
    root: Integers | None = ...,
    montgomery: Integers | None = ...,
    primes: Integer | None = ...,
    chain: bool | None = ...,
    order: Order | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> NumberArray: ...
def mul(
    a: Operand,
    b: Operand,
    *,
    tensor: bool = False,
    out: Result | None = None,
    dtype: DTypeLike | None = None,
    mod: Integers | None = None,
    params: str | None = None,
    ring: Ring | None = None,
    method: Method = "auto",
    sum: bool = False,
    tune: bool = False,
    a_bound: Integer | None = None,
    b_bound: Integer | None = None,
    form: Form | None = None,
    a_form: Form | None = None,
    b_form: Form | None = None,
    out_form: Form | None = None,
    convention: Convention | None = None,
    root: Integers | None = None,
    montgomery: Integers | None = None,
    primes: Integer | None = None,
    chain: bool | None = None,
    plain_modulus: Integer | None = None,
    order: Order | None = None,
    device: int | str | None = None,
    profile: str | None = None,
) -> Result:
    """Exact products of polynomials, whose coefficients run along the last axis. The other axes broadcast.

    The keywords are the options of `ringmark mul`, such as mod=3329 or params="seal-8192".

    >>> import ringmark
    >>> print(ringmark.mul([1, 2, 3, 4], [5, 6, 7, 8], mod=17))
    [12 15  2  9]
    """
    mod, root, montgomery = hashable("mod", mod), hashable("root", root), hashable("montgomery", montgomery)
    # fmt: off
    values = (mod, params, ring, method, sum, tune, a_bound, b_bound, form, a_form, b_form, out_form,
              convention, root, montgomery, primes, chain, plain_modulus, order, device, profile)
    # fmt: on
    try:
        plan: Plan | None = kept_plan_for_products(*values)
    except TypeError:  # a value has no hash
        plan = None
    operation = operations.TENSOR if _checks.flag("tensor", tensor) else operations.MUL
    return operations.run((plan or plan_for_products(*values))._native, operation, (a, b), out, dtype)


@overload
def ntt(
    a: DeviceArray,
    *,
    inverse: bool = ...,
    out: DeviceArray | None = ...,
    dtype: DTypeLike | None = ...,
    mod: Integers | None = ...,
    params: str | None = ...,
    ring: Ring | None = ...,
    form: NttForm | None = ...,
    a_form: Form | None = ...,
    out_form: Form | None = ...,
    convention: Convention | None = ...,
    root: Integers | None = ...,
    montgomery: Integers | None = ...,
    primes: Integer | None = ...,
    chain: bool | None = ...,
    order: Order | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> DeviceArray: ...
@overload
def ntt(
    a: Operand,
    *,
    inverse: bool = ...,
    out: Out,
    dtype: DTypeLike | None = ...,
    mod: Integers | None = ...,
    params: str | None = ...,
    ring: Ring | None = ...,
    form: NttForm | None = ...,
    a_form: Form | None = ...,
    out_form: Form | None = ...,
    convention: Convention | None = ...,
    root: Integers | None = ...,
    montgomery: Integers | None = ...,
    primes: Integer | None = ...,
    chain: bool | None = ...,
    order: Order | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> Out: ...
@overload
def ntt(
    a: HostOperand,
    *,
    inverse: bool = ...,
    out: IntegerArray | None = ...,
    dtype: DTypeLike | None = ...,
    mod: Integers | None = ...,
    params: str | None = ...,
    ring: Ring | None = ...,
    form: NttForm | None = ...,
    a_form: Form | None = ...,
    out_form: Form | None = ...,
    convention: Convention | None = ...,
    root: Integers | None = ...,
    montgomery: Integers | None = ...,
    primes: Integer | None = ...,
    chain: bool | None = ...,
    order: Order | None = ...,
    device: int | str | None = ...,
    profile: str | None = ...,
) -> IntegerArray: ...
def ntt(
    a: Operand,
    *,
    inverse: bool = False,
    out: Result | None = None,
    dtype: DTypeLike | None = None,
    mod: Integers | None = None,
    params: str | None = None,
    ring: Ring | None = None,
    method: Method = "auto",
    sum: bool = False,
    tune: bool = False,
    a_bound: Integer | None = None,
    b_bound: Integer | None = None,
    form: NttForm | None = None,
    a_form: Form | None = None,
    b_form: Form | None = None,
    out_form: Form | None = None,
    convention: Convention | None = None,
    root: Integers | None = None,
    montgomery: Integers | None = None,
    primes: Integer | None = None,
    chain: bool | None = None,
    plain_modulus: Integer | None = None,
    order: Order | None = None,
    device: int | str | None = None,
    profile: str | None = None,
) -> Result:
    """From coefficients to NTT form, or back. The keywords are the options of `ringmark ntt`.

    >>> import ringmark
    >>> print(ringmark.ntt([0, 1, 0, 0], mod=17))
    [ 2 15  8  9]
    """
    mod, root, montgomery = hashable("mod", mod), hashable("root", root), hashable("montgomery", montgomery)
    inverse = _checks.flag("inverse", inverse)
    # fmt: off
    values = (mod, params, ring, method, sum, tune, a_bound, b_bound, form, a_form, b_form, out_form,
              convention, root, montgomery, primes, chain, plain_modulus, order, device, profile)
    # fmt: on
    try:
        plan: Plan | None = kept_plan_for_transforms(inverse, *values)
    except TypeError:  # a value has no hash
        plan = None
    plan = plan or plan_for_transforms(inverse, *values)
    operation = operations.NTT_INVERSE if inverse else operations.NTT_FORWARD
    return operations.run(
        plan._native, operation, (a,), out, dtype, operations.Settings(plan._ntt_form(None))
    )
