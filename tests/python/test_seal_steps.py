"""Every step of ringmark.seal, on real files at each level of each scheme. SEAL must find each result equal to its own."""

# ruff: noqa: B023 - each function in a loop is called within its turn

import functools

import numpy as np
import pytest
import ringmark
import tenseal.sealapi as sealapi
from ringmark import seal
from seal_files import SCALE, Owner, owner_of, saved

SCHEMES = ["ckks", "bfv", "bgv"]
LEVELS = [3, 2, 1]


@functools.cache
def context_of(owner):
    return seal.Context(owner.parameters, owner.key_files)


@pytest.fixture(params=SCHEMES)
def owner(request):
    return owner_of(request.param)


def load(owner, *things):
    return context_of(owner).load(map(saved, things))


def agree(owner, ours, theirs, *operands):
    """On the result, or on refusing. Each operand is a list of SEAL's objects: one, or one for each."""
    try:
        expected = [
            theirs(*(each[i % len(each)] for each in operands)) for i in range(max(map(len, operands)))
        ]
    except (ValueError, RuntimeError):
        with pytest.raises(ringmark.ArgumentError, match=r"item \d"):
            ours(*(load(owner, *each) for each in operands)).to_bytes()
        return False
    files = ours(*(load(owner, *each) for each in operands)).to_bytes()
    assert len(files) == len(expected) and all(map(owner.is_same, files, expected))
    return True


def by(owner, name):
    return functools.partial(owner.apply, name)


@pytest.mark.parametrize("level", LEVELS)
def test_steps_on_one_ciphertext(owner, level):
    x, square = [owner.cipher(level=level) for _ in range(2)], by(owner, "square")
    can_square = level > 1 or not owner.is_ckks
    assert agree(owner, lambda x: -x, by(owner, "negate"), x)
    assert agree(owner, seal.Batch.conjugate, owner.conjugate, x)
    assert agree(owner, lambda x: x.sum_slots(8), lambda x: owner.sum_slots(x, 8), x)
    assert agree(owner, seal.Batch.drop, by(owner, "mod_switch_to_next"), x) == (level > 1)
    assert agree(owner, seal.Batch.square, square, x) == can_square
    assert (
        agree(owner, lambda x: x.square().relinearize(), lambda x: owner.relinearize(square(x)), x)
        == can_square
    )
    assert agree(owner, lambda x: x.square().rescale(), lambda x: owner.rescale(square(x)), x) == (level > 1)
    for name, lower in (("rescale", owner.rescale), ("drop", by(owner, "mod_switch_to_next"))):
        agree(
            owner,
            lambda x: getattr(x.square().relinearize(), name)(),
            lambda x: lower(owner.relinearize(square(x))),
            x,
        )
    for steps in (0, 1, -2, 7, -11, owner.n // 2 - 3):  # the last three have no key of their own
        assert agree(owner, lambda x: x.rotate(steps), lambda x: owner.rotate(x, steps), x)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("count", [1, 2])
def test_steps_with_an_operand(owner, level, count):
    x, y = [owner.cipher(level=level) for _ in range(2)], [owner.cipher(level=level) for _ in range(count)]
    plain = [owner.plain(level=level) for _ in range(count)]
    for suffix, other in (("", y), ("_plain", plain)):
        assert agree(owner, seal.Batch.__add__, by(owner, "add" + suffix), x, other)
        assert agree(owner, seal.Batch.__sub__, by(owner, "sub" + suffix), x, other)
        assert agree(owner, seal.Batch.__mul__, by(owner, "multiply" + suffix), x, other) == (
            level > 1 or not owner.is_ckks
        )
    assert agree(owner, seal.Batch.__sub__, by(owner, "sub"), y, x)
    assert agree(
        owner,
        lambda p, x: p - x,
        lambda p, x: owner.apply("add_plain", owner.apply("negate", x), p),
        plain,
        x,
    )


def test_ciphertexts_of_any_size(owner):
    a, b, c = (owner.cipher() for _ in range(3))
    square, product = owner.apply("square", a), owner.apply("multiply_plain", b, owner.plain())
    for x, y in (([square], [product]), ([product, product], [square])):
        assert agree(owner, seal.Batch.__sub__, by(owner, "sub"), x, y)
        assert agree(owner, seal.Batch.__add__, by(owner, "add"), x, y)
    assert agree(owner, seal.Batch.__mul__, by(owner, "multiply"), [c, square], [square, c])
    assert agree(owner, seal.Batch.square, by(owner, "square"), [square])
    assert not agree(owner, seal.Batch.relinearize, owner.relinearize, [owner.apply("multiply", c, square)])
    assert not agree(owner, lambda x: x.rotate(1), lambda x: owner.rotate(x, 1), [square])


def test_a_batch_mixes_levels(owner):
    x = [owner.cipher(level=level) for level in (3, 2, 2, 3, 1, 3)]
    assert agree(owner, lambda x: (x + x).rotate(1), lambda x: owner.rotate(owner.apply("add", x, x), 1), x)
    assert [item.level for item in load(owner, *x)[1::2].items] == [2, 3, 3]
    with pytest.raises(
        ringmark.ArgumentError,
        match="item 1: the levels differ: it has 2 of the primes, and the operand has 3",
    ):
        load(owner, *x) + load(owner, x[0])


def test_the_sum_of_a_batch(owner):
    x = [owner.cipher(level=2) for _ in range(40)]
    if owner.name == "bgv":  # with other correction factors and sizes among them
        x[3] = x[4] = owner.apply("square", x[0])
        x[9] = owner.apply("multiply", x[3], x[1])
    assert owner.is_same(*load(owner, *x).sum().to_bytes(), functools.reduce(by(owner, "add"), x))
    with pytest.raises(ringmark.ArgumentError, match="item 1: .*the levels differ"):
        load(owner, x[0], owner.cipher()).sum()


def test_what_ckks_refuses():
    owner = owner_of("ckks")
    x = [owner.cipher()]
    assert not agree(owner, seal.Batch.__add__, by(owner, "add"), x, [owner.apply("square", x[0])])
    assert not agree(owner, seal.Batch.__add__, by(owner, "add_plain"), x, [owner.plain(level=2)])
    assert not agree(owner, seal.Batch.__sub__, by(owner, "sub"), x, x)  # it is transparent
    for refused, saying in (
        (lambda x: x.rotate(33), "cannot rotate by 33, which needs a step of 32"),
        (lambda x: x.rotate(4096), "less than 4096 steps"),
        (lambda x: x.sum_slots(12), "a power of two"),
        (lambda x: x * np.ones(4097), "the slots of 1 ciphertexts, but the values takes those of 2"),
        (lambda x: x * [1, np.nan], "value 1 .* is not finite"),
        (lambda x: x * 1e40, "too large"),
        (lambda x: x + seal.Context(owner.parameters).load(x.to_bytes()), "another context"),
        (
            lambda x: seal.Context(owner.parameters).load(x.to_bytes()).relinearize(),
            "no relinearisation keys",
        ),
    ):
        with pytest.raises(ValueError, match=saying):
            refused(load(owner, *x))


@pytest.mark.parametrize("name", ["bfv", "bgv"])
def test_plaintexts_of_every_kind(name):
    owner = owner_of(name)
    x, in_ntt_form = [owner.cipher(level=2)], owner.plain()
    owner.evaluator.transform_to_ntt_inplace(in_ntt_form, x[0].parms_id())
    last = f"{owner.plain_modulus - 2:X}"
    for plain in (*map(sealapi.Plaintext, (last, f"{last}x^5", f"{last}x^5 + 3")), in_ntt_form):
        assert agree(owner, seal.Batch.__mul__, by(owner, "multiply_plain"), x, [plain])
        assert agree(owner, seal.Batch.__add__, by(owner, "add_plain"), x, [plain]) == (
            plain is not in_ntt_form
        )
    if name == "bfv":
        x = [owner.apply("transform_to_ntt", x[0])]
        assert agree(owner, seal.Batch.__mul__, by(owner, "multiply_plain"), x, [in_ntt_form])
        assert not agree(owner, seal.Batch.square, by(owner, "square"), x)


@pytest.mark.parametrize("name", ["bfv", "bgv"])
def test_integers_are_encoded_as_seal_encodes_them(name):
    owner = owner_of(name)
    x, rows = [owner.cipher(level=2) for _ in range(2)], owner.values(2, 5000)
    for values, plain in ((rows, map(owner.plain, rows)), (-3, [owner.plain(np.full(owner.slots, -3))])):
        plain = list(plain)
        assert agree(owner, lambda x, _: values * x, by(owner, "multiply_plain"), x, plain)
        assert agree(owner, lambda x, _: x - values, by(owner, "sub_plain"), x, plain)
    for wrong in (0.5, owner.plain_modulus, 1j):
        with pytest.raises(ringmark.RangeError, match="a slot holds an integer"):
            load(owner, *x) + [1, wrong]


def test_numbers_are_encoded_at_the_level_and_scale_that_they_meet():
    owner = owner_of("ckks")
    values, factors = owner.values(), owner.values() + 1j * owner.values()
    x = load(owner, owner.cipher(values), owner.cipher(values, level=2))
    result = (x * factors + [1, 2, 3]) - 0.25  # so at a scale of 2^64
    expected = values * factors + np.pad([1, 2, 3], (0, owner.slots - 3)) - 0.25
    assert [(item.level, item.scale) for item in result.items] == [(3, SCALE**2), (2, SCALE**2)]
    assert all(np.allclose(owner.decrypted(file), expected, atol=1e-5) for file in result.to_bytes())
    assert x.mul(2, scale=owner.primes[2])[0].rescale().items[0].scale == SCALE


@pytest.mark.parametrize("shape", [(1, 1), (16, 16), (37, 5), (3, 14)])
def test_a_vector_times_a_matrix(owner, shape):
    values, matrix = (
        owner.values(2, owner.slots),
        owner.values(*shape),
    )  # the slots past the vector are not zero
    files = (load(owner, *map(owner.cipher, values)) @ matrix).to_bytes()
    for file, row in zip(files, values):
        expected = np.pad(row[: shape[0]] @ matrix, (0, owner.slots - shape[1]))
        assert np.allclose(owner.decrypted(file), expected, rtol=0, atol=1e-3)


@pytest.mark.parametrize("name", SCHEMES)
def test_small_primes_of_one_size(name):
    owner = Owner(name, 4096, [36, 36, 37])
    x = [owner.cipher()]
    assert agree(
        owner, lambda x: (x * x).relinearize().rescale().sum_slots(4), lambda x: owner.score(x, x), x
    )
