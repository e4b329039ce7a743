// Number theory for setting up tables and constants. A modulus of 0 means 2^64.
#ifndef BASE_MODULAR_H
#define BASE_MODULAR_H

#include "base/base.h"

__extension__ typedef unsigned __int128 uint128;

static inline uint128 modulus_value(uint64_t q) { return (uint128)(q - 1) + 1; }
static inline uint64_t mod_reduce(uint128 x, uint64_t q) { return (uint64_t)(q ? x % q : x); }
static inline uint64_t mod_multiply(uint64_t x, uint64_t y, uint64_t q) {
  return mod_reduce((uint128)x * y, q);
}
static inline uint64_t mod_add(uint64_t x, uint64_t y, uint64_t q) { return mod_reduce((uint128)x + y, q); }
// For x < q.
static inline uint64_t mod_negate(uint64_t x, uint64_t q) { return x ? q - x : 0; }

// The representative of x < q that is nearest zero. Exact for q up to 2^53.
static inline double mod_centred(uint64_t x, uint64_t q) { return x > q / 2 ? -(double)(q - x) : (double)x; }

// floor(w * 2^bits / q), for w < q.
static inline uint64_t shoup_quotient(uint64_t w, uint64_t q, unsigned bits) {
  return (uint64_t)(((uint128)w << bits) / modulus_value(q));
}

static inline size_t reverse_bits(size_t x, unsigned bits) {
  size_t reversed = 0;
  for (unsigned i = 0; i < bits; i++, x >>= 1)
    reversed = reversed << 1 | (x & 1);
  return reversed;
}

uint64_t mod_power(uint64_t x, uint64_t exponent, uint64_t q);
// 0 if x shares a factor with q.
uint64_t mod_inverse(uint64_t x, uint64_t q);
static inline uint64_t inverse_modulo_2_64(uint64_t odd) { return mod_inverse(odd, 0); }
// The inverse of one modulus modulo another, or 0 likewise.
static inline uint64_t modulus_inverse(uint64_t p, uint64_t q) {
  return mod_inverse(mod_reduce(modulus_value(p), q), q);
}
uint64_t greatest_common_divisor(uint64_t a, uint64_t b);
bool is_prime(uint64_t n);
// The first number from `least` on that generates all units modulo the prime.
uint64_t primitive_root_from(uint64_t least, uint64_t prime);

// Whether X^(2^log_size) + 1 splits into linear factors modulo q, and a root of it.
bool has_negacyclic_roots(uint64_t q, unsigned log_size);
uint64_t negacyclic_root(uint64_t prime, unsigned log_size);

// The largest prime below `limit` that has roots for this size, or else 1.
uint64_t transform_prime_below(uint64_t limit, unsigned log_size);

#endif
