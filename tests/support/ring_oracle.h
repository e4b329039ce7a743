// The operations of ring.h on single polynomials, straight from their definitions, in FLINT's big integers.
// A polynomial is `length` residues; one with several moduli has a row for each. A modulus of 0 is 2^64.
#ifndef SUPPORT_RING_ORACLE_H
#define SUPPORT_RING_ORACLE_H

#include "support/check.h"

// The nearest prime to a power of two, below or above, that has roots for `length`; or the one after `skip`
// such.
uint64_t oracle_prime(unsigned bits, bool above, uint64_t length, unsigned skip);

// The smallest primitive root of unity of order 2 * length.
uint64_t oracle_root(uint64_t prime, size_t length);

// Point `index` of the NTT form, and all of it in place. With a degree of 2 the points are pairs.
uint64_t oracle_point(const uint64_t *a, size_t length, uint64_t prime, uint64_t root, size_t index);
void oracle_ntt(uint64_t *a, size_t length, uint64_t prime, uint64_t root, size_t degree);

// The plain NTT in place: element i becomes the value at w^i, for w = g^((prime - 1) / length) and the least
// primitive root g. The second puts element i where i with its bits reversed was.
void oracle_cyclic_ntt(uint64_t *a, size_t length, uint64_t prime);
void oracle_reverse_order(uint64_t *a, size_t length);

// sum += a * b, where X^length is `wrap`; and sum += a * scalar, or -= if `subtract`.
void oracle_multiply_add(uint64_t *sum, const uint64_t *a, const uint64_t *b, int wrap, size_t length,
                         uint64_t q);
void oracle_scale_add(uint64_t *sum, const uint64_t *a, uint64_t scalar, bool subtract, size_t length,
                      uint64_t q);

// out = a(X^k) X^shift, where X^length is `wrap`.
void oracle_substitute(uint64_t *out, const uint64_t *a, int64_t k, int64_t shift, int wrap, size_t length,
                       uint64_t q);

// Divides by the last of `count` moduli: to nearest, or as BGV does if there is a plain modulus.
void oracle_divide(uint64_t *out, const uint64_t *a, size_t length, const uint64_t *moduli, size_t count,
                   uint64_t plain_modulus);

void oracle_change_base(uint64_t *out, const uint64_t *a, size_t length, const uint64_t *moduli, size_t count,
                        const uint64_t *targets, size_t target_count, bool centred);

// The nearest integer, with halves away from zero, modulo q.
uint64_t oracle_round(double x, uint64_t q);

// An integer that has given residues, as a key switch finds it. With Q the product of their moduli, it is
// `multiple` times a y that is either centred modulo Q, or else the sum of ((y / (Q / q)) mod q) (Q / q) over
// the moduli q.
typedef struct {
  const uint64_t *moduli;
  size_t count;
  bool is_centred;
  uint64_t multiple;
} oracle_lifting;

// That integer modulo `target`, for each coefficient of `a`, which has a row for each modulus.
void oracle_lift(uint64_t *out, const uint64_t *a, size_t length, oracle_lifting how, uint64_t target);

// `a` has `kept` rows, and then one for each modulus of the divisor. The quotient is of `a` less their
// integer.
void oracle_divide_lifted(uint64_t *out, const uint64_t *a, size_t length, const uint64_t *moduli,
                          size_t kept, oracle_lifting divisor);

// Fails the test unless the digits, which lie `stride` apart, are those of the residue.
void assert_digits(const int64_t *digits, size_t stride, size_t count, unsigned base_bits, uint64_t residue,
                   uint64_t q);

#endif
