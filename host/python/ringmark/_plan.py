"""Products, NTTs and the other arithmetic of ciphertexts. ring.h gives each operation's exact meaning.

Each operation's overloads say the same: the result is `out`, or else a DeviceArray if an operand is one, or else NumPy's.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import overload

import numpy as np
from numpy.typing import DTypeLike

from ringmark import _checks, _native
from ringmark import _operations as operations
from ringmark._arrays import IntegerArray, NumberArray, is_wide
from ringmark._device_arrays import CheckedOperand, DeviceArray, HostOperand, Operand, Out, Result, as_operand
from ringmark._errors import ArgumentError
from ringmark._operations import Settings
from ringmark._options import (
    COEFFICIENTS,
    MAX_MODULI,
    MONTGOMERY,
    NTT,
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
    make_plan,
    moduli_of,
    residues,
    with_tuples,
)

WORD_BITS = 64
CIPHERTEXT_FORMS = {"coeff": COEFFICIENTS, "ntt": NTT}  # those that can be rescaled or switched
MIN_EXPONENT, MAX_EXPONENT = -(2**63), 2**63 - 1


def along(axis: object) -> Settings:
    return Settings(number=_checks.integer("axis", axis, -_native.MAX_RANK, _native.MAX_RANK))


def exponent(k: object) -> int:
    return _checks.integer("k", k, MIN_EXPONENT, MAX_EXPONENT)


def exponent_array(k: object) -> CheckedOperand:
    array = as_operand("k", k)
    if is_wide(array) or array.dtype.kind not in "iu" or 0 in array.shape:
        raise _checks.refusal("k", "integers of up to 64 bits", k)
    return array


def keys_for(exponents: IntegerArray, key: object) -> list[object]:
    """From a list, or from an array with a first axis for them."""
    keys = list(key) if isinstance(key, DeviceArray) and key.shape else _checks.items("key", key)
    if keys is None or len(keys) != len(exponents):
        raise ArgumentError(f"k has {len(exponents)} exponents, so key must be a list of as many keys")
    return list(keys)


class Plan:
    """A ring, with the kernels and tables that it has needed so far.

    It takes the keywords of mul(), BGV's `plain_modulus`, and for the hybrid key switching of the `convention`'s library
    `special_primes` and `primes_per_digit`.

    Each operation gives `out` if that is set. Otherwise it gives a new array, of `dtype` if that is set: a DeviceArray if
    an operand is one, and else NumPy's. A `form` is by default the plan's `a_form`.

    >>> import ringmark
    >>> ringmark.Plan(params="ml-kem").moduli
    (3329,)
    """

    def __init__(
        self,
        *,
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
        special_primes: Integer | None = None,
        primes_per_digit: Integer | None = None,
        order: Order | None = None,
        device: int | str | None = None,
        profile: str | None = None,
    ) -> None:
        self._options = with_tuples(
            RingOptions(
                mod,
                params,
                ring,
                method,
                sum,
                tune,
                a_bound,
                b_bound,
                form,
                a_form,
                b_form,
                out_form,
                convention,
                root,
                montgomery,
                primes,
                chain,
                plain_modulus,
                order,
                device,
                profile,
                special_primes,
                primes_per_digit,
            )
        )
        self._native = make_plan(self._options)
        self.moduli = self._native.moduli[: self._native.level or None]

    def __reduce__(self) -> tuple[Callable[[], Plan], tuple[()]]:
        given = {name: value for name, value in self._options._asdict().items() if value is not None}
        return functools.partial(Plan, **given), ()

    def _form(self, form: Form | None) -> int:
        return self._native.forms[0] if form is None else _checks.choice("form", form, _native.FORMS)

    def _ciphertext_form(self, form: Form | None) -> Settings:
        return Settings(self._form(None) if form is None else _checks.choice("form", form, CIPHERTEXT_FORMS))

    def _ntt_form(self, form: NttForm | None) -> int:
        if form is not None:
            return _checks.choice("form", form, NTT_FORMS)
        if self._native.forms[0] != COEFFICIENTS:
            return self._native.forms[0]
        return NTT if self._options.montgomery is None else MONTGOMERY

    def _scalars(self, scalars: Integers, *operands: CheckedOperand) -> Settings:
        has_residue_axis = len(self._native.moduli) > 1
        levels = [operand.shape[-2] for operand in operands if has_residue_axis and len(operand.shape) > 1]
        return Settings(
            words=residues("scalars", scalars, self.moduli, max(levels, default=len(self.moduli)))
        )

    def explain(self) -> str:
        """How the latest product or NTT ran, and why.

        >>> import ringmark
        >>> plan = ringmark.Plan(mod=17)
        >>> product = plan.mul([1, 2, 3, 4], [5, 6, 7, 8])
        >>> plan.explain().endswith("1 chunk")
        True
        """
        return _native.explain(self._native.handle)

    @overload
    def mul(
        self, a: DeviceArray, b: Operand, *, out: DeviceArray | None = ..., dtype: DTypeLike | None = ...
    ) -> DeviceArray: ...
    @overload
    def mul(
        self, a: Operand, b: DeviceArray, *, out: DeviceArray | None = ..., dtype: DTypeLike | None = ...
    ) -> DeviceArray: ...
    @overload
    def mul(self, a: Operand, b: Operand, *, out: Out, dtype: DTypeLike | None = ...) -> Out: ...
    @overload
    def mul(
        self, a: HostOperand, b: HostOperand, *, out: NumberArray | None = ..., dtype: DTypeLike | None = ...
    ) -> NumberArray: ...
    def mul(
        self, a: Operand, b: Operand, *, out: Result | None = None, dtype: DTypeLike | None = None
    ) -> Result:
        """a * b.

        >>> import ringmark
        >>> print(ringmark.Plan(mod=17).mul([1, 2, 3, 4], [5, 6, 7, 8]))
        [12 15  2  9]
        """
        return operations.run(self._native, operations.MUL, (a, b), out, dtype)

    @overload
    def mul_add(
        self,
        a: DeviceArray,
        b: Operand,
        c: Operand,
        *,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def mul_add(
        self,
        a: Operand,
        b: DeviceArray,
        c: Operand,
        *,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def mul_add(
        self,
        a: Operand,
        b: Operand,
        c: DeviceArray,
        *,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def mul_add(
        self, a: Operand, b: Operand, c: Operand, *, out: Out, dtype: DTypeLike | None = ...
    ) -> Out: ...
    @overload
    def mul_add(
        self,
        a: HostOperand,
        b: HostOperand,
        c: HostOperand,
        *,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def mul_add(
        self, a: Operand, b: Operand, c: Operand, *, out: Result | None = None, dtype: DTypeLike | None = None
    ) -> Result:
        """a * b + c.

        >>> import ringmark
        >>> print(ringmark.Plan(mod=17).mul_add([1, 2, 3, 4], [5, 6, 7, 8], [1, 1, 1, 1]))
        [13 16  3 10]
        """
        return operations.run(self._native, operations.MUL_ADD, (a, b, c), out, dtype)

    @overload
    def tensor(
        self, a: DeviceArray, b: Operand, *, out: DeviceArray | None = ..., dtype: DTypeLike | None = ...
    ) -> DeviceArray: ...
    @overload
    def tensor(
        self, a: Operand, b: DeviceArray, *, out: DeviceArray | None = ..., dtype: DTypeLike | None = ...
    ) -> DeviceArray: ...
    @overload
    def tensor(self, a: Operand, b: Operand, *, out: Out, dtype: DTypeLike | None = ...) -> Out: ...
    @overload
    def tensor(
        self, a: HostOperand, b: HostOperand, *, out: NumberArray | None = ..., dtype: DTypeLike | None = ...
    ) -> NumberArray: ...
    def tensor(
        self, a: Operand, b: Operand, *, out: Result | None = None, dtype: DTypeLike | None = None
    ) -> Result:
        """(..., 2, L, N) twice gives (..., 3, L, N).

        >>> import ringmark
        >>> a = [[1, 0, 0, 0], [0, 1, 0, 0]]
        >>> print(ringmark.Plan(mod=17).tensor(a, a).tolist())
        [[1, 0, 0, 0], [0, 2, 0, 0], [0, 0, 1, 0]]
        """
        return operations.run(self._native, operations.TENSOR, (a, b), out, dtype)

    @overload
    def ntt(
        self,
        a: DeviceArray,
        *,
        inverse: bool = ...,
        form: NttForm | None = ...,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def ntt(
        self,
        a: Operand,
        *,
        inverse: bool = ...,
        form: NttForm | None = ...,
        out: Out,
        dtype: DTypeLike | None = ...,
    ) -> Out: ...
    @overload
    def ntt(
        self,
        a: HostOperand,
        *,
        inverse: bool = ...,
        form: NttForm | None = ...,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def ntt(
        self,
        a: Operand,
        *,
        inverse: bool = False,
        form: NttForm | None = None,
        out: Result | None = None,
        dtype: DTypeLike | None = None,
    ) -> Result:
        """From coefficients to NTT form, or back.

        >>> import ringmark
        >>> print(ringmark.Plan(mod=17).ntt([0, 1, 0, 0]))
        [ 2 15  8  9]
        """
        operation = operations.NTT_INVERSE if _checks.flag("inverse", inverse) else operations.NTT_FORWARD
        return operations.run(self._native, operation, (a,), out, dtype, Settings(self._ntt_form(form)))

    @overload
    def add(
        self, a: DeviceArray, b: Operand, *, out: DeviceArray | None = ..., dtype: DTypeLike | None = ...
    ) -> DeviceArray: ...
    @overload
    def add(
        self, a: Operand, b: DeviceArray, *, out: DeviceArray | None = ..., dtype: DTypeLike | None = ...
    ) -> DeviceArray: ...
    @overload
    def add(self, a: Operand, b: Operand, *, out: Out, dtype: DTypeLike | None = ...) -> Out: ...
    @overload
    def add(
        self, a: HostOperand, b: HostOperand, *, out: IntegerArray | None = ..., dtype: DTypeLike | None = ...
    ) -> IntegerArray: ...
    def add(
        self, a: Operand, b: Operand, *, out: Result | None = None, dtype: DTypeLike | None = None
    ) -> Result:
        """a + b, in any form.

        >>> import ringmark
        >>> print(ringmark.Plan(mod=17).add([1, 2, 3, 4], [5, 6, 7, 8]))
        [ 6  8 10 12]
        """
        return operations.run(self._native, operations.ADD, (a, b), out, dtype)

    @overload
    def sub(
        self, a: DeviceArray, b: Operand, *, out: DeviceArray | None = ..., dtype: DTypeLike | None = ...
    ) -> DeviceArray: ...
    @overload
    def sub(
        self, a: Operand, b: DeviceArray, *, out: DeviceArray | None = ..., dtype: DTypeLike | None = ...
    ) -> DeviceArray: ...
    @overload
    def sub(self, a: Operand, b: Operand, *, out: Out, dtype: DTypeLike | None = ...) -> Out: ...
    @overload
    def sub(
        self, a: HostOperand, b: HostOperand, *, out: IntegerArray | None = ..., dtype: DTypeLike | None = ...
    ) -> IntegerArray: ...
    def sub(
        self, a: Operand, b: Operand, *, out: Result | None = None, dtype: DTypeLike | None = None
    ) -> Result:
        """a - b, in any form.

        >>> import ringmark
        >>> print(ringmark.Plan(mod=17).sub([1, 2, 3, 4], [5, 6, 7, 8]))
        [13 13 13 13]
        """
        return operations.run(self._native, operations.SUB, (a, b), out, dtype)

    @overload
    def negate(
        self, a: DeviceArray, *, out: DeviceArray | None = ..., dtype: DTypeLike | None = ...
    ) -> DeviceArray: ...
    @overload
    def negate(self, a: Operand, *, out: Out, dtype: DTypeLike | None = ...) -> Out: ...
    @overload
    def negate(
        self, a: HostOperand, *, out: IntegerArray | None = ..., dtype: DTypeLike | None = ...
    ) -> IntegerArray: ...
    def negate(self, a: Operand, *, out: Result | None = None, dtype: DTypeLike | None = None) -> Result:
        """-a, in any form.

        >>> import ringmark
        >>> print(ringmark.Plan(mod=17).negate([1, 2, 3, 4]))
        [16 15 14 13]
        """
        return operations.run(self._native, operations.NEGATE, (a,), out, dtype)

    @overload
    def mul_scalar(
        self,
        a: DeviceArray,
        scalars: Integers,
        *,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def mul_scalar(
        self, a: Operand, scalars: Integers, *, out: Out, dtype: DTypeLike | None = ...
    ) -> Out: ...
    @overload
    def mul_scalar(
        self,
        a: HostOperand,
        scalars: Integers,
        *,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def mul_scalar(
        self, a: Operand, scalars: Integers, *, out: Result | None = None, dtype: DTypeLike | None = None
    ) -> Result:
        """a times one integer, or one for each of its moduli.

        >>> import ringmark
        >>> plan = ringmark.Plan(mod=[17, 97])
        >>> print(plan.mul_scalar([1, 2, 3, 4], [2, 10]).tolist())
        [[2, 4, 6, 8], [10, 20, 30, 40]]
        """
        operands = (as_operand("a", a),)
        return operations.run(
            self._native, operations.MUL_SCALAR, operands, out, dtype, self._scalars(scalars, *operands)
        )

    @overload
    def mul_scalar_add(
        self,
        a: DeviceArray,
        scalars: Integers,
        c: Operand,
        *,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def mul_scalar_add(
        self,
        a: Operand,
        scalars: Integers,
        c: DeviceArray,
        *,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def mul_scalar_add(
        self, a: Operand, scalars: Integers, c: Operand, *, out: Out, dtype: DTypeLike | None = ...
    ) -> Out: ...
    @overload
    def mul_scalar_add(
        self,
        a: HostOperand,
        scalars: Integers,
        c: HostOperand,
        *,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def mul_scalar_add(
        self,
        a: Operand,
        scalars: Integers,
        c: Operand,
        *,
        out: Result | None = None,
        dtype: DTypeLike | None = None,
    ) -> Result:
        """a times one integer, or one for each of its moduli, plus c.

        >>> import ringmark
        >>> print(ringmark.Plan(mod=17).mul_scalar_add([1, 2, 3, 4], 2, [5, 6, 7, 8]))
        [ 7 10 13 16]
        """
        operands = as_operand("a", a), as_operand("c", c)
        return operations.run(
            self._native, operations.MUL_SCALAR_ADD, operands, out, dtype, self._scalars(scalars, *operands)
        )

    @overload
    def drop_primes(
        self,
        a: DeviceArray,
        count: Integer = ...,
        *,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def drop_primes(
        self, a: Operand, count: Integer = ..., *, out: Out, dtype: DTypeLike | None = ...
    ) -> Out: ...
    @overload
    def drop_primes(
        self,
        a: HostOperand,
        count: Integer = ...,
        *,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def drop_primes(
        self, a: Operand, count: Integer = 1, *, out: Result | None = None, dtype: DTypeLike | None = None
    ) -> Result:
        """Without the residues of the last moduli.

        >>> import ringmark
        >>> plan = ringmark.Plan(mod=[17, 97])
        >>> print(plan.drop_primes([[1, 2, 3, 4], [5, 6, 7, 8]]))
        [[1 2 3 4]]
        """
        settings = Settings(number=_checks.integer("count", count, 0, MAX_MODULI))
        return operations.run(self._native, operations.DROP_PRIMES, (a,), out, dtype, settings)

    @overload
    def dot(
        self,
        a: DeviceArray,
        b: Operand,
        axis: Integer = ...,
        *,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def dot(
        self,
        a: Operand,
        b: DeviceArray,
        axis: Integer = ...,
        *,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def dot(
        self, a: Operand, b: Operand, axis: Integer = ..., *, out: Out, dtype: DTypeLike | None = ...
    ) -> Out: ...
    @overload
    def dot(
        self,
        a: HostOperand,
        b: HostOperand,
        axis: Integer = ...,
        *,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def dot(
        self,
        a: Operand,
        b: Operand,
        axis: Integer = 0,
        *,
        out: Result | None = None,
        dtype: DTypeLike | None = None,
    ) -> Result:
        """The sum of a * b along an axis of the batch, which the result lacks.

        >>> import ringmark
        >>> print(ringmark.Plan(mod=17).dot([[1, 2, 3, 4], [1, 0, 0, 0]], [[5, 6, 7, 8], [1, 1, 1, 1]]))
        [13 16  3 10]
        """
        return operations.run(self._native, operations.DOT, (a, b), out, dtype, along(axis))

    @overload
    def sum(
        self,
        a: DeviceArray,
        axis: Integer = ...,
        *,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def sum(self, a: Operand, axis: Integer = ..., *, out: Out, dtype: DTypeLike | None = ...) -> Out: ...
    @overload
    def sum(
        self,
        a: HostOperand,
        axis: Integer = ...,
        *,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def sum(
        self, a: Operand, axis: Integer = 0, *, out: Result | None = None, dtype: DTypeLike | None = None
    ) -> Result:
        """The sum of a along an axis of the batch, in any form.

        >>> import ringmark
        >>> print(ringmark.Plan(mod=17).sum([[1, 2, 3, 4], [16, 6, 7, 8]]))
        [ 0  8 10 12]
        """
        return operations.run(self._native, operations.SUM, (a,), out, dtype, along(axis))

    @overload
    def automorphism(
        self,
        a: DeviceArray,
        k: Integer | Operand,
        *,
        form: Form | None = ...,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def automorphism(
        self,
        a: Operand,
        k: DeviceArray,
        *,
        form: Form | None = ...,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def automorphism(
        self,
        a: Operand,
        k: Integer | Operand,
        *,
        form: Form | None = ...,
        out: Out,
        dtype: DTypeLike | None = ...,
    ) -> Out: ...
    @overload
    def automorphism(
        self,
        a: HostOperand,
        k: Integer | HostOperand,
        *,
        form: Form | None = ...,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def automorphism(
        self,
        a: Operand,
        k: Integer | Operand,
        *,
        form: Form | None = None,
        out: Result | None = None,
        dtype: DTypeLike | None = None,
    ) -> Result:
        """a(X^k). An array of k broadcasts against the batch, so that each polynomial can have its own.

        >>> import ringmark
        >>> print(ringmark.Plan(mod=17).automorphism([1, 2, 3, 4], 5))
        [ 1 15  3 13]
        """
        if _checks.as_integer(k) is None:
            operands, settings = (a, exponent_array(k)), Settings(self._form(form))
            return operations.run(self._native, operations.AUTOMORPHISM_EACH, operands, out, dtype, settings)
        settings = Settings(self._form(form), exponent(k))
        return operations.run(self._native, operations.AUTOMORPHISM, (a,), out, dtype, settings)

    @overload
    def mul_monomial(
        self,
        a: DeviceArray,
        k: Integer | Operand,
        *,
        form: Form | None = ...,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def mul_monomial(
        self,
        a: Operand,
        k: DeviceArray,
        *,
        form: Form | None = ...,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def mul_monomial(
        self,
        a: Operand,
        k: Integer | Operand,
        *,
        form: Form | None = ...,
        out: Out,
        dtype: DTypeLike | None = ...,
    ) -> Out: ...
    @overload
    def mul_monomial(
        self,
        a: HostOperand,
        k: Integer | HostOperand,
        *,
        form: Form | None = ...,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def mul_monomial(
        self,
        a: Operand,
        k: Integer | Operand,
        *,
        form: Form | None = None,
        out: Result | None = None,
        dtype: DTypeLike | None = None,
    ) -> Result:
        """a * X^k. An array of k broadcasts against the batch, so that each polynomial can have its own.

        >>> import ringmark
        >>> print(ringmark.Plan(mod=17).mul_monomial([1, 2, 3, 4], [1, -1]).tolist())
        [[13, 1, 2, 3], [2, 3, 4, 16]]
        """
        if _checks.as_integer(k) is None:
            operands, settings = (a, exponent_array(k)), Settings(self._form(form))
            return operations.run(self._native, operations.MUL_MONOMIAL_EACH, operands, out, dtype, settings)
        settings = Settings(self._form(form), exponent(k))
        return operations.run(self._native, operations.MUL_MONOMIAL, (a,), out, dtype, settings)

    @overload
    def rescale(
        self,
        a: DeviceArray,
        *,
        form: Form | None = ...,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def rescale(
        self, a: Operand, *, form: Form | None = ..., out: Out, dtype: DTypeLike | None = ...
    ) -> Out: ...
    @overload
    def rescale(
        self,
        a: HostOperand,
        *,
        form: Form | None = ...,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def rescale(
        self,
        a: Operand,
        *,
        form: Form | None = None,
        out: Result | None = None,
        dtype: DTypeLike | None = None,
    ) -> Result:
        """Divided by its last modulus, and rounded.

        >>> import ringmark
        >>> a = [0, 97, 200, 290]
        >>> plan = ringmark.Plan(mod=[17, 97])
        >>> print(plan.rescale([a, a]))
        [[0 1 2 3]]
        """
        return operations.run(self._native, operations.RESCALE, (a,), out, dtype, self._ciphertext_form(form))

    @overload
    def change_base(
        self,
        a: DeviceArray,
        moduli: Integers,
        *,
        centred: bool = ...,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def change_base(
        self, a: Operand, moduli: Integers, *, centred: bool = ..., out: Out, dtype: DTypeLike | None = ...
    ) -> Out: ...
    @overload
    def change_base(
        self,
        a: HostOperand,
        moduli: Integers,
        *,
        centred: bool = ...,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def change_base(
        self,
        a: Operand,
        moduli: Integers,
        *,
        centred: bool = False,
        out: Result | None = None,
        dtype: DTypeLike | None = None,
    ) -> Result:
        """The same integers, modulo other moduli.

        >>> import ringmark
        >>> print(ringmark.Plan(mod=17).change_base([1, 2, 15, 16], 97, centred=True))
        [ 1  2 95 96]
        """
        settings = Settings(number=_checks.flag("centred", centred), words=moduli_of("moduli", moduli))
        return operations.run(self._native, operations.CHANGE_BASE, (a,), out, dtype, settings)

    @overload
    def decompose(
        self,
        a: DeviceArray,
        base_bits: Integer,
        digits: Integer,
        *,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def decompose(
        self, a: Operand, base_bits: Integer, digits: Integer, *, out: Out, dtype: DTypeLike | None = ...
    ) -> Out: ...
    @overload
    def decompose(
        self,
        a: HostOperand,
        base_bits: Integer,
        digits: Integer,
        *,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def decompose(
        self,
        a: Operand,
        base_bits: Integer,
        digits: Integer,
        *,
        out: Result | None = None,
        dtype: DTypeLike | None = None,
    ) -> Result:
        """Signed digits in base 2^base_bits, lowest first: (..., L, N) gives (..., digits, L, N).

        >>> import ringmark
        >>> print(ringmark.Plan(mod=17).decompose([1, 3, 5, 7], 3, 2).tolist())
        [[1, 3, -3, -1], [0, 0, 1, 1]]
        """
        settings = Settings(
            number=_checks.integer("base_bits", base_bits, 1, WORD_BITS),
            words=(_checks.integer("digits", digits, 1, WORD_BITS),),
        )
        return operations.run(self._native, operations.DECOMPOSE, (a,), out, dtype, settings)

    @overload
    def switch_key(
        self,
        a: DeviceArray,
        key: Operand,
        *,
        rescale: bool = ...,
        form: Form | None = ...,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def switch_key(
        self,
        a: Operand,
        key: DeviceArray,
        *,
        rescale: bool = ...,
        form: Form | None = ...,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def switch_key(
        self,
        a: Operand,
        key: Operand,
        *,
        rescale: bool = ...,
        form: Form | None = ...,
        out: Out,
        dtype: DTypeLike | None = ...,
    ) -> Out: ...
    @overload
    def switch_key(
        self,
        a: HostOperand,
        key: HostOperand,
        *,
        rescale: bool = ...,
        form: Form | None = ...,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def switch_key(
        self,
        a: Operand,
        key: Operand,
        *,
        rescale: bool = False,
        form: Form | None = None,
        out: Result | None = None,
        dtype: DTypeLike | None = None,
    ) -> Result:
        """As SEAL does it, or with `special_primes` as the convention's library does: (..., S, L, N) gives (..., 2, L, N).

        With `rescale` the result is what rescale() would make of that, in less time.

        >>> import ringmark
        >>> plan = ringmark.Plan(mod=[17, 97])
        >>> key = [[[[97] * 4] * 2, [[0] * 4] * 2]]  # (97, 0), which changes nothing
        >>> print(plan.switch_key([[[1, 2, 3, 4]]], key).tolist())
        [[[1, 2, 3, 4]], [[0, 0, 0, 0]]]
        """
        operation = (
            operations.SWITCH_KEY_AND_RESCALE if _checks.flag("rescale", rescale) else operations.SWITCH_KEY
        )
        return operations.run(self._native, operation, (a, key), out, dtype, self._ciphertext_form(form))

    @overload
    def apply_galois(
        self,
        a: DeviceArray,
        k: Integers,
        key: Operand | Sequence[Operand],
        *,
        form: Form | None = ...,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def apply_galois(
        self,
        a: Operand,
        k: Integers,
        key: DeviceArray | Sequence[DeviceArray],
        *,
        form: Form | None = ...,
        out: DeviceArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> DeviceArray: ...
    @overload
    def apply_galois(
        self,
        a: Operand,
        k: Integers,
        key: Operand | Sequence[Operand],
        *,
        form: Form | None = ...,
        out: Out,
        dtype: DTypeLike | None = ...,
    ) -> Out: ...
    @overload
    def apply_galois(
        self,
        a: HostOperand,
        k: Integers,
        key: HostOperand | Sequence[HostOperand],
        *,
        form: Form | None = ...,
        out: IntegerArray | None = ...,
        dtype: DTypeLike | None = ...,
    ) -> IntegerArray: ...
    def apply_galois(
        self,
        a: Operand,
        k: Integers,
        key: Operand | Sequence[Operand],
        *,
        form: Form | None = None,
        out: Result | None = None,
        dtype: DTypeLike | None = None,
    ) -> Result:
        """Rotates ciphertexts (..., 2, L, N): X -> X^k and the switch to its Galois key, in the library's order.

        With a list of k and one of keys, the result has a first axis for them. Such rotations are hoisted: they share
        most of their work, and each is still what it would be alone.

        >>> import ringmark
        >>> plan = ringmark.Plan(mod=[17, 97])
        >>> key = [[[[0] * 4] * 2, [[97] * 4] * 2]]  # (0, 97), which changes nothing
        >>> print(plan.apply_galois([[[1, 2, 3, 4]], [[0, 1, 0, 0]]], 5, key).tolist())
        [[[1, 15, 3, 13]], [[0, 16, 0, 0]]]
        """
        settings = self._ciphertext_form(form)
        if _checks.as_integer(k) is not None:
            settings = settings._replace(number=exponent(k))
            return operations.run(self._native, operations.APPLY_GALOIS, (a, key), out, dtype, settings)
        exponents = np.array(_checks.integers("k", k, MIN_EXPONENT, MAX_EXPONENT), np.int64)
        operands, settings = (
            (a, exponents, *keys_for(exponents, key)),
            settings._replace(number=len(exponents)),
        )
        return operations.run(self._native, operations.APPLY_GALOIS_MANY, operands, out, dtype, settings)
