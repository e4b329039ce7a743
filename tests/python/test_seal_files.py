"""What ringmark.seal reads and writes: each compression, version and container, and files that are damaged or of the wrong kind."""

import struct

import numpy as np
import pytest
import ringmark
import tenseal
import tenseal.sealapi as sealapi
from ringmark import seal
from seal_files import (
    ID_SIZE,
    NONE,
    ZLIB,
    ZSTD,
    N,
    as_version_3,
    body_of,
    owner_of,
    patched,
    rewrapped,
    saved,
    style_of,
    wrapped,
)

OWNER = owner_of("ckks")
CONTEXT = seal.Context(OWNER.parameters)
X = OWNER.cipher()
FILE = saved(X)
SIZE_AT, SCALE_AT, COUNT_AT = ID_SIZE + 1, ID_SIZE + 25, ID_SIZE + 57  # in a ciphertext's body


@pytest.mark.parametrize("compression", [NONE, ZLIB, ZSTD])
def test_a_result_has_its_inputs_compression(compression):
    context = seal.Context(
        rewrapped(OWNER.parameters, compression), rewrapped(OWNER.key_files[0], compression)
    )
    [file] = context.load(rewrapped(FILE, compression)).square().relinearize().to_bytes()
    assert style_of(file) == (*style_of(FILE)[:2], compression)
    assert body_of(file) == body_of(saved(OWNER.relinearize(OWNER.apply("square", X))))


def test_a_result_has_its_inputs_version():
    negative = saved(OWNER.apply("negate", X))
    assert (-CONTEXT.load(as_version_3(FILE))).to_bytes() == [as_version_3(negative)]


def test_bgv_of_version_4_0_stays_in_coefficients():
    owner = owner_of("bgv")
    x = owner.cipher()

    def as_version_4_0(ciphertext):
        return wrapped(body_of(saved(owner.apply("transform_from_ntt", ciphertext))), 4, 0)

    [file] = seal.Context(owner.parameters).load(as_version_4_0(x)).square().to_bytes()
    expected = as_version_4_0(owner.apply("square", x))
    assert style_of(file) == (4, 0, NONE) and file[-8 * N :] == expected[-8 * N :]
    assert body_of(file)[ID_SIZE] == 0


@pytest.mark.parametrize("name", ["ckks", "bfv", "bgv"])
def test_seeds_are_expanded(name, tmp_path):
    owner = owner_of(name)
    file, key_file = saved(owner.encryptor.encrypt_symmetric(owner.plain())), tmp_path / "relin"
    owner.keys.create_relin_keys().save(str(key_file))
    assert len(file) < 0.6 * len(FILE) and key_file.stat().st_size < 0.6 * len(owner.key_files[0])
    keys = sealapi.RelinKeys()
    keys.load(owner.context, str(key_file))
    expected = owner.apply("relinearize", owner.apply("square", owner.loaded(file)), keys)
    assert owner.is_same(
        *seal.Context(owner.parameters, key_file).load(file).square().relinearize().to_bytes(), expected
    )


def word(value):
    return struct.pack("<Q", value)


def public_key():
    key = sealapi.PublicKey()
    OWNER.keys.create_public_key(key)
    return saved(key)


@pytest.mark.parametrize(
    "file, saying",
    [
        (b"", "it is empty"),
        (b"some text", "not a file of SEAL"),
        (FILE[:-1], "cut short"),
        (FILE + FILE, "after the end of an object"),
        (FILE[:16] + FILE[17:] + b"0", "compressed data is damaged"),
        (wrapped(body_of(FILE), 3, 5), "from SEAL 3.5"),
        (wrapped(body_of(FILE), 5, 0), "from SEAL 5.0"),
        (wrapped(bytes(2**26), 4, 1, ZSTD), "expands to over"),
        (wrapped(bytes(2**26), 4, 1, ZLIB), "expands to over"),
        (patched(FILE, -8, word(OWNER.primes[2])), "is not reduced"),
        (patched(FILE, SIZE_AT, word(2**61)), "a ciphertext has 2 to 16"),
        (patched(FILE, SIZE_AT, word(3)), "its shape takes"),
        (patched(FILE, SIZE_AT + 8, word(2 * N)), "its N or its count of primes"),
        (patched(FILE, SCALE_AT, struct.pack("<d", np.nan)), "its scale is"),
        (patched(FILE, SCALE_AT + 8, word(2)), "its correction factor"),
        (patched(FILE, COUNT_AT, word(2**61)), "cut short"),
        (patched(FILE, ID_SIZE, b"\0"), "not in NTT form"),
        (saved(owner_of("bfv").cipher()), "other parameters"),
        (saved(OWNER.keys.secret_key()), "a secret key"),
        (public_key(), "a public key"),
        (OWNER.key_files[0], "it holds keys"),
        (OWNER.parameters, "it holds parameters"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_named_with_its_fault(file, saying, tmp_path):
    (tmp_path / "bad").write_bytes(file)
    with pytest.raises(ringmark.FormatError, match=f"^{tmp_path}/bad: .*{saying}"):
        CONTEXT.load([FILE, tmp_path / "bad"])


@pytest.mark.parametrize(
    "parameters, keys, saying",
    [
        (OWNER.parameters, saved(OWNER.keys.secret_key()), "the keys: it is a secret key"),
        (OWNER.parameters, public_key(), "a public key"),
        (OWNER.parameters, FILE, "a ciphertext"),
        (OWNER.parameters, owner_of("bfv").key_files[0], "other parameters"),
        (OWNER.parameters, patched(OWNER.key_files[0], -8, word(2**63)), "is not reduced"),
        (FILE, (), "the parameters: .* not encryption parameters"),
        (patched(OWNER.parameters, 1, word(1000)), (), "its N is 1000"),
        (patched(OWNER.parameters, 33, word(2 * N + 1)), (), "is not a prime"),
        (patched(OWNER.parameters, 33, word(OWNER.primes[1])), (), "have the factor"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_parameters_and_keys(parameters, keys, saying):
    with pytest.raises(ValueError, match=saying):
        seal.Context(parameters, keys)


def test_a_folder_is_saved_under_its_names_and_never_over_itself(tmp_path):
    for name in ("in/b", "in/a/c", "in/.hidden"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(FILE)
    negatives = -CONTEXT.load(tmp_path / "in")
    for _ in range(2):
        assert negatives.save(tmp_path / "out") == [f"{tmp_path}/out/a/c", f"{tmp_path}/out/b"]
    assert OWNER.is_same((tmp_path / "out/a/c").read_bytes(), OWNER.apply("negate", X))
    with pytest.raises(ringmark.ArgumentError, match="inputs are never overwritten"):
        negatives.save(tmp_path / "in", force=True)
    with pytest.raises(ringmark.FileError, match="not known to be an unchanged result"):
        negatives[0].save([tmp_path / "in/b"])
    with pytest.raises(ringmark.ArgumentError, match="the same name"):
        CONTEXT.load([tmp_path / "in/b", tmp_path / "out/b"]).save(tmp_path)
    assert (tmp_path / "in/b").read_bytes() == FILE


def tenseal_context(name):
    scheme = getattr(tenseal.SCHEME_TYPE, name.upper())
    context = tenseal.context(scheme, N, 1032193, [60, 40, 40, 60])
    context.global_scale = 2**40
    context.generate_galois_keys()
    return context


@pytest.mark.parametrize("name", ["ckks", "bfv"])
def test_tenseals_vectors_come_back_as_vectors(name):
    theirs, random = tenseal_context(name), np.random.default_rng(1)
    make, parse = getattr(tenseal, f"{name}_vector"), getattr(tenseal, f"{name}_vector_from")
    context = seal.Context(theirs.serialize(save_secret_key=False))
    for length in (7, 9000):  # the second takes several ciphertexts
        a, b, c = random.integers(-9, 9, (3, length))
        x, y = (context.load(make(theirs, each.tolist()).serialize()) for each in (a, b))
        [file] = (((x + 1) * y).relinearize().rescale() + c).to_bytes()
        assert np.allclose(parse(theirs, file).decrypt(), (a + 1) * b + c, atol=1e-3)
    matrix = random.integers(-9, 9, (7, 3))
    with pytest.raises(ringmark.ArgumentError, match="not the matrix's 7 rows"):
        x @ matrix
    [file] = (context.load(make(theirs, a[:7].tolist()).serialize()) @ matrix).to_bytes()
    assert np.allclose(parse(theirs, file).decrypt(), a[:7] @ matrix, atol=1e-3)


def test_a_secret_key_in_tenseals_context_is_ignored_or_refused():
    theirs = tenseal_context("ckks")
    private, vector = theirs.serialize(save_secret_key=True), tenseal.ckks_vector(theirs, [1, 2]).serialize()
    x = seal.Context(private).load(vector)
    assert np.allclose(tenseal.ckks_vector_from(theirs, *(x + x).to_bytes()).decrypt(), [2, 4], atol=1e-3)
    with pytest.raises(ringmark.ArgumentError, match="no relinearisation keys .* save_secret_key=False"):
        x.square().relinearize()
    with pytest.raises(ringmark.ArgumentError, match="a context with a secret key"):
        seal.Context(private, private)
    with pytest.raises(ringmark.FormatError, match="tensors are not read"):
        x.context.load(tenseal.ckks_tensor(theirs, [[1, 2], [3, 4]]).serialize())


@pytest.mark.parametrize(
    "call, name",
    [
        (lambda x: seal.Context(3), "parameters"),
        (lambda x: seal.Context(OWNER.parameters, [None]), "keys"),
        (lambda x: CONTEXT.load("a\0"), "sources"),
        (lambda x: CONTEXT.load({FILE}), "sources"),
        (lambda x: x.rotate(1.0), "steps"),
        (lambda x: x.rotate(2**32 + 1), "steps"),
        (lambda x: x.sum_slots(0), "count"),
        (lambda x: x + "1", "other"),
        (lambda x: x + None, "other"),
        (lambda x: x * np.ma.array([1, 2], mask=[0, 1]), "other"),
        (lambda x: x * np.ones((2, 2, 2)), "the values"),
        (lambda x: x * [], "the values"),
        (lambda x: x.mul(2, scale=0), "scale"),
        (lambda x: x @ [1, 2], "the matrix"),
        (lambda x: x.save(["a", "b"]), "to"),
        (lambda x: x.save("a", force="yes"), "force"),
    ],
)
def test_an_argument_is_refused_by_name(call, name):
    with pytest.raises(ringmark.ArgumentError, match=f"^{name} "):
        call(CONTEXT.load(FILE))
