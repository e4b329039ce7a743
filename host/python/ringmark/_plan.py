"""Products, NTTs and the other arithmetic of ciphertexts. ring.h gives each operation's exact meaning."""

from __future__ import annotations

import functools
from typing import Any, TypedDict, Unpack, cast

import numpy as np
from numpy.typing import DTypeLike

from ringmark import _native
from ringmark._arrays import TYPES, Array, DeviceArray, Operand, lend, lend_result, result_for
from ringmark._errors import ArgumentError, choice, refuse_unknown
from ringmark._options import (
    COEFFICIENTS,
    MONTGOMERY,
    NTT,
    Form,
    Numbers,
    RingOptions,
    forms_of,
    integers,
    make_plan,
    residues,
)

KEPT_PLANS = 32


class ResultOptions(TypedDict, total=False):
    out: Array | DeviceArray | None
    dtype: DTypeLike | None


class Plan:
    """A ring, with the kernels and tables that it has needed so far. It takes the keywords of mul().

    Each operation gives `out` if that is set. Otherwise it gives a new array, of `dtype` if that is set: a DeviceArray if
    an operand is one, and else NumPy's. A `form` is by default the plan's `a_form`.
    """

    def __init__(self, **options: Unpack[RingOptions]) -> None:
        self._handle, self.moduli, self._form = make_plan(options)
        self._options = options
        describes_ntt_form = bool(options.keys() & {"convention", "root", "montgomery"})
        self._names_an_unused_form = describes_ntt_form and set(forms_of(options)) == {COEFFICIENTS}

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Plan, **self._options), ()

    def _run(
        self,
        name: str,
        operands: tuple[Operand, ...],
        result: ResultOptions,
        form: int = COEFFICIENTS,
        number: int = 0,
        words: tuple[int, ...] = (),
    ) -> Any:
        out, dtype = result.pop("out", None), result.pop("dtype", None)
        if result:
            refuse_unknown(result)
        operation = _native.OPERATIONS[name]
        lent = tuple([lend(operand, self.moduli) for operand in operands])
        if out is None:
            kind, shape = _native.call(self._handle, operation, lent, None, form, number, words)
            out = result_for(operands, shape, TYPES[kind] if dtype is None else np.dtype(dtype))
        _native.call(self._handle, operation, lent, lend_result(out), form, number, words)
        return out

    def _form_of(self, form: Form | None) -> int:
        return self._form if form is None else choice("form", form, _native.FORMS)

    def _scalars(self, scalars: Numbers, a: Operand) -> tuple[int, ...]:
        shape = np.shape(cast(Array, a))
        return residues(
            "scalars",
            scalars,
            self.moduli,
            shape[-2] if len(shape) > 1 and len(self.moduli) > 1 else len(self.moduli),
        )

    def explain(self) -> str:
        """How the latest product or NTT ran, and why."""
        return _native.explain(self._handle)

    def mul(self, a: Operand, b: Operand, **result: Unpack[ResultOptions]) -> Any:
        """a * b."""
        return self._run("mul", (a, b), result)

    def mul_add(self, a: Operand, b: Operand, c: Operand, **result: Unpack[ResultOptions]) -> Any:
        """a * b + c."""
        return self._run("mul_add", (a, b, c), result)

    def tensor(self, a: Operand, b: Operand, **result: Unpack[ResultOptions]) -> Any:
        """(..., 2, L, N) twice gives (..., 3, L, N)."""
        return self._run("tensor", (a, b), result)

    def ntt(
        self, a: Operand, *, inverse: bool = False, form: Form | None = None, **result: Unpack[ResultOptions]
    ) -> Any:
        """From coefficients to NTT form, or back."""
        stored = self._form_of(form)
        if stored == COEFFICIENTS:
            stored = MONTGOMERY if "montgomery" in self._options else NTT
        return self._run("ntt_inverse" if inverse else "ntt", (a,), result, stored)

    def add(self, a: Operand, b: Operand, **result: Unpack[ResultOptions]) -> Any:
        """a + b, in any form."""
        return self._run("add", (a, b), result)

    def sub(self, a: Operand, b: Operand, **result: Unpack[ResultOptions]) -> Any:
        """a - b, in any form."""
        return self._run("sub", (a, b), result)

    def negate(self, a: Operand, **result: Unpack[ResultOptions]) -> Any:
        """-a, in any form."""
        return self._run("negate", (a,), result)

    def mul_scalar(self, a: Operand, scalars: Numbers, **result: Unpack[ResultOptions]) -> Any:
        """a times one integer, or one for each of its moduli."""
        return self._run("mul_scalar", (a,), result, words=self._scalars(scalars, a))

    def mul_scalar_add(
        self, a: Operand, scalars: Numbers, c: Operand, **result: Unpack[ResultOptions]
    ) -> Any:
        """The same, plus c."""
        return self._run("mul_scalar_add", (a, c), result, words=self._scalars(scalars, a))

    def drop_primes(self, a: Operand, count: int = 1, **result: Unpack[ResultOptions]) -> Any:
        """Without the residues of the last moduli."""
        return self._run("drop_primes", (a,), result, number=integers("count", count, 0, 64)[0])

    def automorphism(
        self, a: Operand, k: int, *, form: Form | None = None, **result: Unpack[ResultOptions]
    ) -> Any:
        """a(X^k)."""
        return self._run(
            "automorphism",
            (a,),
            result,
            self._form_of(form),
            integers("k", k, -(2**63), 2**63 - 1)[0],
        )

    def rescale(self, a: Operand, *, form: Form | None = None, **result: Unpack[ResultOptions]) -> Any:
        """Divided by its last modulus, and rounded."""
        return self._run("rescale", (a,), result, self._form_of(form))

    def change_base(
        self, a: Operand, moduli: Numbers, *, centred: bool = False, **result: Unpack[ResultOptions]
    ) -> Any:
        """The same integers, modulo other moduli."""
        return self._run(
            "change_base", (a,), result, number=centred, words=integers("moduli", moduli, 2, 2**64)
        )

    def decompose(self, a: Operand, base_bits: int, digits: int, **result: Unpack[ResultOptions]) -> Any:
        """Signed digits in base 2^base_bits, lowest first: (..., L, N) gives (..., digits, L, N)."""
        base_bits, digits = integers("base_bits and digits", (base_bits, digits), 1, 64)
        return self._run("decompose", (a,), result, number=base_bits, words=(digits,))

    def switch_key(
        self, a: Operand, key: Operand, *, form: Form | None = None, **result: Unpack[ResultOptions]
    ) -> Any:
        """As Microsoft SEAL does it: (..., S, L, N) gives (..., 2, L, N)."""
        return self._run("switch_key", (a, key), result, self._form_of(form))


@functools.lru_cache(KEPT_PLANS, typed=True)
def kept_plan(**options: Unpack[RingOptions]) -> Plan:
    return Plan(**options)


def plan_for(options: RingOptions) -> Plan:
    keywords: dict[str, Any] = options  # type: ignore[assignment]
    try:
        return kept_plan(**keywords)
    except TypeError:  # as for a list, which has no hash
        lists = {
            name: integers(name, keywords[name]) for name in keywords.keys() & {"mod", "root", "montgomery"}
        }
    return kept_plan(**keywords | lists)


def mul(
    a: Operand,
    b: Operand,
    *,
    tensor: bool = False,
    out: Array | DeviceArray | None = None,
    dtype: DTypeLike | None = None,
    **options: Unpack[RingOptions],
) -> Any:
    """Exact products of polynomials, whose coefficients run along the last axis. The other axes broadcast.

    The keywords are the options of `ringmark mul`, such as mod=3329 or params="seal-8192".
    """
    plan = plan_for(options)
    if plan._names_an_unused_form:
        raise ArgumentError(
            "convention, root and montgomery are about NTT form, but nothing is in it: give form, a_form, b_form or out_form"
        )
    return plan._run("tensor" if tensor else "mul", (a, b), {"out": out, "dtype": dtype})


def ntt(
    a: Operand,
    *,
    inverse: bool = False,
    out: Array | DeviceArray | None = None,
    dtype: DTypeLike | None = None,
    **options: Unpack[RingOptions],
) -> Any:
    """From coefficients to NTT form, or back. The keywords are the options of `ringmark ntt`."""
    return plan_for(options).ntt(a, inverse=inverse, out=out, dtype=dtype)
