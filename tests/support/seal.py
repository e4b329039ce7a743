"""Real keys and ciphertexts from Microsoft SEAL, through the tenseal package, and their words as arrays."""

import numpy as np
import tenseal.sealapi as seal

# The package has no name for the last.
SCHEMES = {"bfv": seal.SCHEME_TYPE.BFV, "ckks": seal.SCHEME_TYPE.CKKS, "bgv": seal.SCHEME_TYPE(3)}


def words_of(ciphertext):
    """(components, L, N)."""
    words = ciphertext.dyn_array()
    flat = np.fromiter(map(words.at, range(words.size())), np.uint64)
    return flat.reshape(ciphertext.size(), -1, ciphertext.poly_modulus_degree())


def words_of_key(key):
    """(K - 1, 2, K, N), from one entry of the relinearisation or Galois keys."""
    return np.stack([words_of(part.data()) for part in key])


class Scheme:
    """With no sizes of primes, it has SEAL's default ones."""

    def __init__(self, name, n, prime_bits=None, secure=seal.SEC_LEVEL_TYPE.TC128):
        primes = (
            seal.CoeffModulus.Create(n, prime_bits) if prime_bits else seal.CoeffModulus.BFVDefault(n, secure)
        )
        parameters = seal.EncryptionParameters(SCHEMES[name])
        parameters.set_poly_modulus_degree(n)
        parameters.set_coeff_modulus(primes)
        if name != "ckks":
            parameters.set_plain_modulus(seal.PlainModulus.Batching(n, 17))
        self.name, self.n, self.primes = name, n, [prime.value() for prime in primes]
        self.plain_modulus = parameters.plain_modulus().value()
        self.context = seal.SEALContext(parameters, True, secure)
        self.keys, self.evaluator = seal.KeyGenerator(self.context), seal.Evaluator(self.context)
        self.encryptor = seal.Encryptor(self.context, self.keys.secret_key())
        self.relin_keys = seal.RelinKeys()
        self.keys.create_relin_keys(self.relin_keys)

    def encode(self, random):
        plaintext = seal.Plaintext()
        if self.name == "ckks":
            scale = 2.0 ** (self.primes[1].bit_length() - 8)
            seal.CKKSEncoder(self.context).encode(
                random.uniform(-1, 1, self.n // 2).tolist(), scale, plaintext
            )
        else:
            seal.BatchEncoder(self.context).encode(random.integers(0, 100, self.n).tolist(), plaintext)
        return plaintext

    def encrypt(self, random):
        ciphertext = seal.Ciphertext()
        self.encryptor.encrypt_symmetric(self.encode(random), ciphertext)
        return ciphertext

    def galois_keys(self, k):
        keys = seal.GaloisKeys()
        self.keys.create_galois_keys([k], keys)
        return keys

    def apply(self, operation, *arguments):
        """What a function of SEAL's Evaluator gives."""
        result = seal.Ciphertext()
        getattr(self.evaluator, operation)(*arguments, result)
        return result

    def multiply_and_rescale(self, a, b):
        product = self.apply("multiply", a, b)
        self.evaluator.relinearize_inplace(product, self.relin_keys)
        self.evaluator.rescale_to_next_inplace(product)
        return product
