"""SEAL's objects as files, through SEAL itself; and those files rewrapped, as other builds and versions write them."""

import ctypes
import functools
import struct
import tempfile
import zlib
from pathlib import Path

import numpy as np
import tenseal.sealapi as seal
from seal import Scheme

N, PRIME_BITS = 8192, [60, 40, 40, 60]
SCALE = 2.0**32  # of a fresh ciphertext for CKKS
STEPS = [1, 2, 4, 8, -1, -2, -4, -8, -16, 16]  # that the keys have
NONE, ZLIB, ZSTD = range(3)
HEADER = struct.Struct("<HBBBBHQ")
ID_SIZE = 32
zstd = ctypes.CDLL("libzstd.so.1")
zstd.ZSTD_compress.restype = zstd.ZSTD_decompress.restype = ctypes.c_size_t


def saved(thing):
    with tempfile.NamedTemporaryFile() as file:
        thing.save(file.name)
        return Path(file.name).read_bytes()


def style_of(file):
    """Its major and minor version, and its compression."""
    return HEADER.unpack_from(file)[2:5]


def through_zstd(function, data, room, *level):
    buffer = ctypes.create_string_buffer(room)
    size = function(buffer, ctypes.c_size_t(room), data, ctypes.c_size_t(len(data)), *level)
    assert size <= room
    return buffer.raw[:size]


def body_of(file):
    data, compression = file[HEADER.size :], style_of(file)[2]
    if compression == ZSTD:
        return through_zstd(zstd.ZSTD_decompress, data, 4 * len(data) + 2**20)
    return zlib.decompress(data) if compression == ZLIB else data


def wrapped(body, major, minor, compression=NONE):
    if compression == ZSTD:
        body = through_zstd(zstd.ZSTD_compress, body, 2 * len(body) + 100, 3)
    elif compression == ZLIB:
        body = zlib.compress(body)
    return HEADER.pack(0xA15E, HEADER.size, major, minor, compression, 0, HEADER.size + len(body)) + body


def rewrapped(file, compression):
    return wrapped(body_of(file), *style_of(file)[:2], compression)


def patched(file, at, data):
    body = body_of(file)
    at %= len(body)
    return wrapped(body[:at] + data + body[at + len(data) :], *style_of(file)[:2])


def as_version_3(ciphertext):
    """Which has no correction factor."""
    body, at = body_of(ciphertext), ID_SIZE + 1 + 4 * 8
    return wrapped(body[:at] + wrapped(body[at + 8 + HEADER.size :], 3, 6), 3, 6)


class Owner(Scheme):
    """Whoever has the secret key. It gives out files, and judges those that come back."""

    def __init__(self, name, n=N, prime_bits=PRIME_BITS):
        super().__init__(name, n, prime_bits)
        self.is_ckks, self.random = name == "ckks", np.random.default_rng(24)
        self.slots = n // 2 if self.is_ckks else n
        self.encoder = (seal.CKKSEncoder if self.is_ckks else seal.BatchEncoder)(self.context)
        self.galois = seal.GaloisKeys()
        self.keys.create_galois_keys(
            [pow(3, step % (n // 2), 2 * n) for step in STEPS] + [2 * n - 1], self.galois
        )
        self.parameters = saved(self.context.key_context_data().parms())
        self.key_files = [saved(self.relin_keys), saved(self.galois)]

    def values(self, *shape):
        shape = shape or (self.slots,)
        return self.random.uniform(-1, 1, shape) if self.is_ckks else self.random.integers(-40, 40, shape)

    def plain(self, values=None, level=None):
        values, plaintext = (self.values() if values is None else values).tolist(), seal.Plaintext()
        if not self.is_ckks:
            self.encoder.encode([x % self.plain_modulus for x in values], plaintext)
            return plaintext
        self.encoder.encode(values, SCALE, plaintext)
        for _ in range(len(self.primes) - 1 - level if level else 0):
            self.evaluator.mod_switch_to_next_inplace(plaintext)
        return plaintext

    def cipher(self, values=None, level=None):
        ciphertext = seal.Ciphertext()
        self.encryptor.encrypt_symmetric(self.plain(values), ciphertext)
        while level and ciphertext.coeff_modulus_size() > level:
            self.evaluator.mod_switch_to_next_inplace(ciphertext)
        return ciphertext

    def loaded(self, file):
        ciphertext = seal.Ciphertext()
        with tempfile.NamedTemporaryFile() as stored:
            Path(stored.name).write_bytes(file)
            ciphertext.load(self.context, stored.name)
        return ciphertext

    def is_same(self, file, expected):
        """Whether SEAL loads the file, and then has every field and word of its own result."""
        return body_of(saved(self.loaded(file))) == body_of(saved(expected))

    def decrypted(self, file):
        plaintext = seal.Plaintext()
        seal.Decryptor(self.context, self.keys.secret_key()).decrypt(self.loaded(file), plaintext)
        return np.array(
            (self.encoder.decode_complex if self.is_ckks else self.encoder.decode_int64)(plaintext)
        )

    def rotate(self, x, steps):
        return self.apply("rotate_vector" if self.is_ckks else "rotate_rows", x, steps, self.galois)

    def conjugate(self, x):
        return self.apply("complex_conjugate" if self.is_ckks else "rotate_columns", x, self.galois)

    def relinearize(self, x):
        return self.apply("relinearize", x, self.relin_keys)

    def rescale(self, x):
        return self.apply("rescale_to_next" if self.is_ckks else "mod_switch_to_next", x)

    def sum_slots(self, x, count):
        for power in range(count.bit_length() - 1):
            x = self.apply("add", x, self.rotate(x, 2**power))
        return x

    def score(self, x, query):
        return self.sum_slots(self.rescale(self.relinearize(self.apply("multiply", x, query))), 4)


owner_of = functools.cache(Owner)


def field(tag, content):
    """As TenSEAL's messages have bytes, if there are fewer than 2^14."""
    return bytes([tag << 3 | 2, len(content) & 127 | 128, len(content) >> 7]) + content


def tiny_files():
    """Each kind of file at N=8, beside its parameters."""
    for name in ("ckks", "bgv"):
        scheme = Scheme(name, 8, [20, 20, 21], seal.SEC_LEVEL_TYPE.NONE)
        plaintext = scheme.encode(np.random.default_rng(1))
        things = (
            scheme.context.key_context_data().parms(),
            scheme.encrypt(np.random.default_rng(1)),
            scheme.relin_keys,
        )
        parameters, ciphertext, keys = (rewrapped(saved(thing), NONE) for thing in things)
        others = (plaintext, scheme.encryptor.encrypt_symmetric(plaintext), scheme.galois_keys(3))
        files = [keys, *(rewrapped(saved(thing), NONE) for thing in others), as_version_3(ciphertext)]
        files += [rewrapped(ciphertext, compression) for compression in (NONE, ZLIB, ZSTD)]
        files += [
            field(1, b"\3\4") + 2 * field(2, ciphertext) + b"\x19" + bytes(8),
            field(1, parameters) + field(2, field(4, keys)),
        ]
        yield from ((parameters, file) for file in files)
