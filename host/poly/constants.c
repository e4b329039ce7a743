#include "poly/constants.h"

#include "poly/modular.h"
#include <math.h>

#define TOEPLITZ_DIGIT_BITS 48

static factor factor_of(const recipe *way, uint64_t value, uint64_t p) {
  if (way->arithmetic == PRIME_DOUBLES)
    return (factor){.value.real = mod_centred(value, p)};
  return (factor){.value.integer = value, .quotient = shoup_quotient(value, p, way->word_bits)};
}

// Each step of Newton's iteration doubles the bits that are right; p is its own inverse modulo 8.
static uint64_t inverse_modulo_2_64(uint64_t p) {
  uint64_t inverse = p;
  for (int step = 0; step < 5; step++)
    inverse *= 2 - p * inverse;
  return inverse;
}

static prime_constants prime_constants_of(const recipe *way, unsigned index) {
  uint64_t p = way->primes[index], scale = mod_inverse(UINT64_C(1) << way->log_size, p);
  prime_constants prime = {.bias = p - (UINT64_C(1) << 63) % p};
  if (way->arithmetic == PRIME_DOUBLES) {
    prime.prime.real = (double)p;
    prime.inverse.real = 1 / (double)p;
    prime.lift = factor_of(way, (UINT64_C(1) << 32) % p, p);
  } else {
    prime.prime.integer = p;
    prime.inverse.integer = inverse_modulo_2_64(p);
    prime.lift = factor_of(way, 1, p);
    scale = mod_multiply(scale, mod_power(2, way->word_bits, p), p); // lost in Montgomery's product
  }
  prime.scale = factor_of(way, scale, p);
  for (unsigned j = 0; j < index; j++)
    prime.garner[j] = factor_of(way, mod_inverse(way->primes[j] % p, p), p);
  return prime;
}

static uint64_t radix_of(const recipe *way, unsigned digit) {
  if (way->primes[0])
    return way->primes[digit];
  return UINT64_C(1) << (way->name == RMK_METHOD_TOEPLITZ ? TOEPLITZ_DIGIT_BITS : way->limb_bits);
}

static void set_division(product_constants *constants, const recipe *way, uint64_t q) {
  constants->modulus_real.real = (double)q;
  constants->modulus_inverse.real = 1 / (double)q;
  constants->shift = 63 - log2_down(q);
  constants->reciprocal = (uint64_t)(~(uint128)0 / (q << constants->shift));
  for (unsigned i = way->channels; i-- > 0;)
    constants->digit_bias =
        (uint64_t)(((uint128)constants->digit_bias * radix_of(way, i) + (UINT64_C(1) << 63)) % q);
}

product_constants constants_of(const recipe *way, const problem *task) {
  uint64_t q = task->modulus;
  int kind = recipe_modulus_kind(way, task);
  product_constants constants = {
      .modulus = q,
      .limb_bits = way->limb_bits,
      .limb_size.real = ldexp(1, (int)way->limb_bits),
      .limb_inverse.real = ldexp(1, -(int)way->limb_bits),
      .bound = {task->bounds[0], task->bounds[1]},
      .wrap = !way->folds                    ? 0
              : task->ring == RMK_NEGACYCLIC ? -1
                                             : 1,
      .size = 1U << way->log_size,
  };
  if (kind >= MODULUS_IN_DOUBLES)
    set_division(&constants, way, q);
  for (unsigned i = 0; i < way->channels; i++) {
    if (kind == MODULUS_IN_DOUBLES)
      constants.radix[i].real = mod_centred(radix_of(way, i) % q, q);
    else
      constants.radix[i].integer = kind == MODULUS_IN_INTEGERS ? radix_of(way, i) % q : radix_of(way, i);
    if (way->primes[0])
      constants.primes[i] = prime_constants_of(way, i);
  }
  return constants;
}
