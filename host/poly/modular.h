// Number theory for setting up tables and constants.
#ifndef POLY_MODULAR_H
#define POLY_MODULAR_H

#include "base/base.h"

__extension__ typedef unsigned __int128 uint128;

static inline uint64_t mod_multiply(uint64_t x, uint64_t y, uint64_t q) {
  return (uint64_t)((uint128)x * y % q);
}

// The representative of x < q that is nearest zero. Exact for q up to 2^53.
static inline double mod_centred(uint64_t x, uint64_t q) { return x > q / 2 ? -(double)(q - x) : (double)x; }

// floor(w * 2^bits / p), for w < p.
static inline uint64_t shoup_quotient(uint64_t w, uint64_t p, unsigned bits) {
  return (uint64_t)(((uint128)w << bits) / p);
}

uint64_t mod_power(uint64_t x, uint64_t exponent, uint64_t q);
uint64_t mod_inverse(uint64_t x, uint64_t prime);
bool is_prime(uint64_t n);

// Whether X^(2^log_size) + 1 splits into linear factors modulo q, and a root of it.
bool has_negacyclic_roots(uint64_t q, unsigned log_size);
uint64_t negacyclic_root(uint64_t prime, unsigned log_size);

// The largest prime below `limit` that has roots for every transform size.
uint64_t transform_prime_below(uint64_t limit);

#endif
