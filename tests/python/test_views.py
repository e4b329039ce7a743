"""Views of arrays on the device, against NumPy's; and hoisted rotations, against SEAL's."""

import numpy as np
import pytest
import ringmark
from seal import Scheme, words_of, words_of_key

RANDOM = np.random.default_rng(23)
SHAPE = (5, 2, 3, 16)


def random_index(shape):
    def of_axis(extent):
        start, stop = (RANDOM.choice([None, *range(-extent - 1, extent + 2)]) for _ in "ab")
        kinds = [slice(None), slice(start, stop, RANDOM.choice([1, 2, -1, -3]))]
        return (*kinds, *([int(RANDOM.integers(-extent, extent))] if extent else []))[
            RANDOM.integers(2 + bool(extent))
        ]

    index = [of_axis(extent) for extent in shape[: RANDOM.integers(len(shape) + 1)]]
    index.insert(
        RANDOM.integers(len(index) + 1), (None, ...)[RANDOM.integers(2)] if len(index) == len(shape) else None
    )
    return tuple(index)


@pytest.mark.parametrize("dtype", ["uint8", "uint64", "complex128"])
@pytest.mark.parametrize("profile", ["", "gpu"])
def test_views_read_and_write_what_numpys_do(profile, dtype):
    expected = RANDOM.integers(0, 200, SHAPE).astype(dtype)
    x = ringmark.to_device(expected, profile=profile)
    for _ in range(100):
        first = random_index(SHAPE)
        second = random_index(np.shape(expected[first]))
        part = expected[first][second]
        assert np.array_equal(x[first][second].numpy(), part), (first, second)
        assert np.array_equal(x[first][second].reshape(-1).numpy(), part.reshape(-1))
        expected[first] = x[first] = RANDOM.integers(0, 200, np.shape(expected[first]))
        assert np.array_equal(x, expected)


def test_an_assignment_may_overlap_and_broadcast():
    expected = RANDOM.integers(0, 200, SHAPE)
    x = ringmark.to_device(expected)
    for array in (x, expected):
        array[1:] = array[:-1]
        array[..., ::-1] = array
        array[:, 1] = array[2, 0, 1]
    assert np.array_equal(x, expected)
    assert [row.shape for row in x] == [SHAPE[1:]] * len(x)


def test_what_cannot_be_indexed_or_assigned():
    x = ringmark.DeviceArray(SHAPE, "uint8")
    with pytest.raises(IndexError, match="out of bounds"):
        x[5]
    for index in ([0, 1], True, 1.0):
        with pytest.raises(ringmark.ArgumentError, match="integers, slices"):
            x[index]
    for values in (256, -1, 0.5, [1, 2]):
        with pytest.raises(ringmark.ArgumentError, match="values has"):
            x[0] = values
    assert not x.numpy().any()


def test_views_are_operands_and_results_and_keep_their_memory():
    values, plan = RANDOM.integers(0, 17, SHAPE, np.uint32), ringmark.Plan(mod=17)
    x = ringmark.to_device(values)
    plan.add(x[:, 0], x[::-1, 1], out=x[:, 1])
    last = x[-1, 1]
    del x
    assert np.array_equal(last, (values[-1, 0] + values[0, 1]) % 17)
    assert np.array_equal(ringmark.mul(ringmark.prepare(last[1:]), [1] + [0] * 15, mod=17), last[1:])
    assert np.allclose(ringmark.fft(last[::2]), np.fft.fft(last[::2].numpy()), atol=1e-3)


@pytest.mark.parametrize("place", [np.asarray, ringmark.to_device])
def test_hoisted_rotations_are_seals(place):
    ckks, exponents = Scheme("ckks", 8192, [60, 40, 40, 60]), [3, 3**5, 2 * 8192 - 1]
    plan = ringmark.Plan(mod=ckks.primes, chain=True, form="ntt")
    ciphertexts, galois = [ckks.encrypt(RANDOM) for _ in range(2)], [ckks.galois_keys(k) for k in exponents]
    keys = [place(words_of_key(each.key(k))) for each, k in zip(galois, exponents)]
    rotated = plan.apply_galois(place(np.stack(list(map(words_of, ciphertexts)))), exponents, keys)
    assert type(rotated) is type(keys[0])
    expected = [
        [words_of(ckks.apply("apply_galois", c, k, each)) for c in ciphertexts]
        for each, k in zip(galois, exponents)
    ]
    assert np.array_equal(rotated, expected)
