"""Real ciphertexts and keys from Microsoft SEAL. Every result must equal SEAL's own, bit for bit."""

import numpy as np
import pytest
from api import BUILD, COEFFICIENTS, NTT, Plan
from command import ringmark, tool
from seal import Scheme, words_of, words_of_key

RANDOM = np.random.default_rng(11)
N, PRIME_BITS = 8192, [60, 40, 40, 60]


def batch(ciphertexts):
    return np.stack(list(map(words_of, ciphertexts)))


@pytest.mark.parametrize("program", ["example_ckks", "release_1.1_ckks"])
def test_the_ckks_example(program, tmp_path):
    ckks = Scheme("ckks", N, PRIME_BITS)
    a, b = ([ckks.encrypt(RANDOM) for _ in range(3)] for _ in "ab")
    for name, words in {"a": batch(a), "b": batch(b), "key": words_of_key(ckks.relin_keys.key(2))}.items():
        words.tofile(tmp_path / name)
    tool(
        BUILD / "tests" / program,
        N,
        *(tmp_path / name for name in ("a", "b", "key", "out")),
        *ckks.primes,
    )
    expected = batch(map(ckks.multiply_and_rescale, a, b))
    assert np.array_equal(np.fromfile(tmp_path / "out", np.uint64), expected.ravel())


@pytest.mark.parametrize("name", ["bfv", "bgv", "ckks"])
def test_switching_keys_and_moduli_down_the_chain(name):
    scheme = Scheme(name, N, PRIME_BITS)
    form = COEFFICIENTS if name == "bfv" else NTT
    plan = Plan(scheme.primes, chain=True, plain_modulus=scheme.plain_modulus if name == "bgv" else 0)
    k = 3**5
    galois = scheme.galois_keys(k)
    galois_key, relin_key = words_of_key(galois.key(k)), words_of_key(scheme.relin_keys.key(2))
    ciphertext = scheme.encrypt(RANDOM)
    for level in (3, 2, 1):
        rotated = plan("switch_key", form, plan("automorphism", form, words_of(ciphertext), k), galois_key)
        assert np.array_equal(rotated, words_of(scheme.apply("apply_galois", ciphertext, k, galois)))
        assert np.array_equal(plan("apply_galois", form, words_of(ciphertext), k, galois_key), rotated)
        if level == 1:
            break
        square = scheme.apply("square", ciphertext)
        ciphertext = scheme.apply("relinearize", square, scheme.relin_keys)
        assert np.array_equal(plan("switch_key", form, words_of(square), relin_key), words_of(ciphertext))
        lower = scheme.apply("rescale_to_next" if name == "ckks" else "mod_switch_to_next", ciphertext)
        assert np.array_equal(plan("rescale", form, words_of(ciphertext)), words_of(lower))
        assert np.array_equal(
            plan("switch_key_and_rescale", form, words_of(square), relin_key), words_of(lower)
        )
        ciphertext = lower


def test_a_preset_takes_every_level(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bfv = Scheme("bfv", 4096)

    def run(command, *arrays_and_words):
        words = list(arrays_and_words)
        for i, array in enumerate(words):
            if isinstance(array, np.ndarray):
                words[i] = f"{i}.npy"
                np.save(words[i], array)
        ringmark(command, *words, "--params", "seal-4096", "-o", "out.npy")
        return np.load("out.npy")

    ciphertext, plaintext = bfv.encrypt(RANDOM), bfv.encode(RANDOM)
    factor = np.array([plaintext[i] for i in range(4096)])
    factor[factor > bfv.plain_modulus // 2] -= bfv.plain_modulus
    for level in (2, 1):
        words, said = words_of(ciphertext), ("--primes", 1) if level == 1 else ()
        assert np.array_equal(
            run("mul", words, factor, *said), words_of(bfv.apply("multiply_plain", ciphertext, plaintext))
        )
        assert np.array_equal(run("ntt", words), words_of(bfv.apply("transform_to_ntt", ciphertext)))
        if level > 1:
            ciphertext = bfv.apply("mod_switch_to_next", ciphertext)
    ckks = Scheme("ckks", 4096)
    a, b = ckks.encrypt(RANDOM), ckks.encrypt(RANDOM)
    assert np.array_equal(
        run("mul", words_of(a), words_of(b), "--tensor", "--form", "ntt"),
        words_of(ckks.apply("multiply", a, b)),
    )
