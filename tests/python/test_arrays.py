"""Products, NTTs, ring operations and transforms from Python, against Python's integers, SEAL and NumPy."""

import pickle
import tracemalloc

import numpy as np
import pytest
import ringmark
from seal import Scheme, words_of, words_of_key

RANDOM = np.random.default_rng(17)
Q, N = 3329, 256


def negacyclic(a, b, q):
    n = len(a)
    full = np.append(np.convolve(np.array(a, object), np.array(b, object)), 0)
    return ((full[:n] - full[n:]) % q).tolist()


def residues(*shape):
    return RANDOM.integers(0, Q, (*shape, N), np.uint32)


def test_products_broadcast():
    a, b = residues(3), residues()
    product = ringmark.mul(a, b, mod=Q)
    assert product.dtype == np.uint32 and product.tolist() == [negacyclic(row, b, Q) for row in a]
    assert ringmark.mul(a, b, params="ml-kem", sum=True).tolist() == (product.sum(0) % Q).tolist()


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


LAYOUTS = {
    "Fortran order": np.asfortranarray,
    "every other column": lambda a: np.repeat(a, 2, 1)[:, ::2],
    "backwards": lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
    "big-endian": lambda a: a.astype(">u4"),
    "unaligned": unaligned,
    "lists": lambda a: a.tolist(),
    "lists of NumPy's rows": list,
    "objects": lambda a: a.astype(object),
    "beyond 64 bits": lambda a: a.astype(object) - Q * 10**30,
    "negative and beyond 63 bits": lambda a: (
        a.astype(object) + np.array([[-Q], [Q << 52], [0]], object)
    ).tolist(),
    "a memoryview": memoryview,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout(layout):
    a, b = residues(3), residues(3)
    assert ringmark.mul(LAYOUTS[layout](a), b, mod=Q).tolist() == [negacyclic(x, y, Q) for x, y in zip(a, b)]


def test_large_integers_are_reduced_by_each_modulus():
    a = [10**40, -(10**39), 3, 4]
    product = ringmark.mul([a, a], [5, 6, 7, 8], mod=[17, 2**64])
    assert product.tolist() == [negacyclic(a, [5, 6, 7, 8], q) for q in (17, 2**64)]


@pytest.mark.parametrize("shapes", [((1, 4), (1, 4)), ((4,), (2, 4)), ((1, 4), (2, 4)), ((4,), (4,))])
@pytest.mark.parametrize("operation", ["mul", "add"])
def test_large_integers_leave_the_level_alone(operation, shapes):
    call = getattr(ringmark.Plan(mod=[17, 97, 113], chain=True), operation)
    a, b = (RANDOM.integers(0, 17, shape) for shape in shapes)
    large = a.astype(object) + 17 * 97 * 113 * 2**70
    if operation == "add" and shapes == ((1, 4), (2, 4)):
        with pytest.raises(ringmark.ArgumentError, match="levels differ"):
            call(large, b)
    else:
        assert call(large, b).tolist() == call(a, b).tolist()


def test_a_plan_pickles_the_moduli_that_it_was_given():
    moduli = [17, 97]
    plan = ringmark.Plan(mod=moduli)
    moduli.pop()
    assert pickle.loads(pickle.dumps(plan)).moduli == (17, 97)


def test_out_may_be_a_view_or_an_input():
    a, b = residues(3), residues(3)
    expected, wide = [negacyclic(x, y, Q) for x, y in zip(a, b)], np.full((3, 2 * N), Q, np.uint32)
    ringmark.mul(a, b, mod=Q, out=wide[:, ::2])
    assert wide[:, ::2].tolist() == expected and (wide[:, 1::2] == Q).all()
    assert ringmark.mul(a, b, mod=Q, out=a) is a and a.tolist() == expected


def test_nothing_is_copied():
    a, out = residues(4096), residues(2048)
    ringmark.mul(a[::2], a[2048:], mod=Q, out=out)
    tracemalloc.start()
    ringmark.mul(a[::2], a[2048:], mod=Q, out=out)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < out.nbytes / 100 and out[-1].tolist() == negacyclic(a[-2], a[-1], Q)


def test_a_large_results_memory_is_reused_only_when_no_view_is_left():
    one = np.eye(N, dtype=np.uint32)[0]
    rows = [ringmark.mul(np.full((2**15, N), k, np.uint32), one, mod=Q)[-1] for k in range(3)]
    assert [set(row) for row in rows] == [{0}, {1}, {2}]
    address = rows.pop().ctypes.data
    assert ringmark.mul(np.ones((2**15, N), np.uint32), one, mod=Q)[-1].ctypes.data == address


def test_ntt_form():
    q, a, b = 8380417, RANDOM.integers(0, 8380417, N), RANDOM.integers(0, 8380417, N)
    roots = [pow(1753, 2 * int(f"{i:08b}"[::-1], 2) + 1, q) for i in range(N)]  # FIPS 204
    values = [sum(int(c) * pow(root, j, q) for j, c in enumerate(a)) % q for root in roots]
    assert ringmark.ntt(a, params="ml-dsa").tolist() == ringmark.ntt(a, mod=q, root=1753).tolist() == values
    assert ringmark.ntt(a, params="ml-dsa", montgomery=2**32).tolist() == [(x << 32) % q for x in values]
    assert ringmark.ntt(values, params="ml-dsa", inverse=True).tolist() == a.tolist()
    assert ringmark.mul(values, b, params="ml-dsa", a_form="ntt").tolist() == negacyclic(a, b, q)


def test_a_plan_and_a_prepared_operand_are_reused():
    plan, a = pickle.loads(pickle.dumps(ringmark.Plan(params="ml-kem"))), residues()
    prepared, original = ringmark.prepare(a), a.copy()
    a[:] = 0
    for b in residues(2, 3):
        assert plan.mul(prepared, b).tolist() == [negacyclic(original, row, Q) for row in b]
    assert plan.moduli == (Q,) and "fused" in plan.explain()


def test_the_operations_without_a_transform():
    moduli = np.array([[97], [193]])
    plan, (a, b) = ringmark.Plan(mod=[97, 193]), RANDOM.integers(0, moduli, (2, 3, 2, 8))
    assert (plan.add(a, b) == (a + b) % moduli).all()
    assert (plan.sub(a, b) == (a - b) % moduli).all()
    assert (plan.negate(a) == -a % moduli).all()
    assert (plan.mul_scalar(a, -5) == -5 * a % moduli).all()
    assert (plan.mul_scalar_add(a, [2, 3], b) == (a * [[2], [3]] + b) % moduli).all()
    assert (plan.drop_primes(a) == a[:, :1]).all()
    assert (plan.automorphism(a, 9) == a * (-1) ** np.arange(8) % moduli).all()
    integers = RANDOM.integers(-9000, 9000, (3, 1, 8))
    assert (plan.change_base(integers % moduli, [101], centred=True) == integers % 101).all()
    digits = plan.decompose(a, 4, 2)
    assert (
        digits.shape == (3, 2, 2, 8) and ((digits[:, 0] + 16 * digits[:, 1].astype(int)) % moduli == a).all()
    )


def test_multiply_add():
    a, b, c = residues(3)
    assert (ringmark.Plan(mod=Q).mul_add(a, b, c) == (negacyclic(a, b, Q) + c) % Q).all()


def test_a_chain_stays_on_the_device_and_equals_seal():
    ckks = Scheme("ckks", 8192, [60, 40, 40, 60])
    a, b = ([ckks.encrypt(RANDOM) for _ in range(3)] for _ in "ab")
    x, y = (ringmark.to_device(list(map(words_of, side))) for side in (a, b))
    plan, key = ringmark.Plan(mod=ckks.primes, chain=True, form="ntt"), words_of_key(ckks.relin_keys.key(2))
    result = plan.rescale(plan.switch_key(plan.tensor(x, y), key))
    assert isinstance(result, ringmark.DeviceArray) and result.shape == (3, 2, 2, 8192)
    assert np.array_equal(result, list(map(words_of, map(ckks.multiply_and_rescale, a, b))))


def test_fft():
    a = RANDOM.normal(size=(16, 64))
    assert np.allclose(ringmark.fft(a), np.fft.fft(a), 0, 1e-12)
    assert np.allclose(ringmark.fft(a.T, inverse=True, dims=2), np.fft.ifft2(a.T), 0, 1e-12)
    single = ringmark.fft(ringmark.to_device(a.astype(np.float32))).numpy()
    assert single.dtype == np.complex64 and np.allclose(single, np.fft.fft(a), 0, 1e-4)


FOUR = [1, 2, 3, 4]
FAILURES = {
    "one length": (ringmark.ArgumentError, lambda: ringmark.mul([[1, 2], [3]], [1, 2], mod=17)),
    "not <U1": (ringmark.ArgumentError, lambda: ringmark.mul(["1"], [1], mod=17)),
    "1 to 8 axes": (ringmark.ArgumentError, lambda: ringmark.mul(1, 2, mod=17)),
    "mod takes numbers from 2": (ringmark.ArgumentError, lambda: ringmark.mul(FOUR, FOUR, mod=-17)),
    "mod takes integers": (ringmark.ArgumentError, lambda: ringmark.mul(FOUR, FOUR, mod=17.5)),
    "ml-kem": (ringmark.ArgumentError, lambda: ringmark.mul(FOUR, FOUR, params="kyber")),
    "argument 'modulus'": (TypeError, lambda: ringmark.mul(FOUR, FOUR, modulus=17)),
    "nothing is in it": (ringmark.ArgumentError, lambda: ringmark.mul(FOUR, FOUR, mod=17, root=2)),
    "shape": (ringmark.ArgumentError, lambda: ringmark.mul(FOUR, FOUR, mod=17, out=np.zeros(5, np.uint32))),
    "can be written": (
        ringmark.ArgumentError,
        lambda: ringmark.mul(FOUR, FOUR, mod=17, out=np.broadcast_to(0, 4)),
    ),
    "do not fit 64 bits": (ringmark.RangeError, lambda: ringmark.mul([2**70], [1])),
    "outside the declared": (ringmark.RangeError, lambda: ringmark.mul(FOUR, FOUR, mod=17, b_bound=2)),
    "chain needs": (ringmark.ArgumentError, lambda: ringmark.mul(FOUR, FOUR, chain=True)),
    "different forms": (
        ringmark.ArgumentError,
        lambda: ringmark.ntt(FOUR, mod=17, form="ntt", out_form="montgomery"),
    ),
    "a_form takes 'coeff', not": (ringmark.ArgumentError, lambda: ringmark.ntt(FOUR, mod=17, a_form="ntt")),
    "root": (ringmark.Error, lambda: ringmark.ntt(FOUR, mod=19)),
    "no such": (ringmark.NoDeviceError, lambda: ringmark.mul(FOUR, FOUR, mod=17, device="no such")),
    "another device": (
        ringmark.ArgumentError,
        lambda: ringmark.mul(ringmark.to_device(FOUR, profile="gpu"), FOUR, mod=17),
    ),
}


@pytest.mark.parametrize("saying", FAILURES)
def test_a_failure_names_its_cause(saying):
    kind, call = FAILURES[saying]
    with pytest.raises(kind, match=saying):
        call()
