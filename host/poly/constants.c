#include "poly/constants.h"

#include "poly/modular.h"
#include <math.h>

#define TOEPLITZ_DIGIT_BITS 48

factor factor_modulo(uint64_t value, uint64_t q) {
  value = mod_reduce(value, q);
  return (factor){.value.integer = value, .quotient = shoup_quotient(value, q, 64)};
}

static uint64_t scale_of(const recipe *way, const problem *task, uint64_t p) {
  uint64_t scale = task->scale ? task->scale : 1;
  if (!task->out_in_ntt_form)
    scale = mod_multiply(scale, mod_inverse(UINT64_C(1) << recipe_stages(way), p), p);
  if (task->terms && way->arithmetic->is_montgomery)
    scale = mod_multiply(scale, mod_power(2, way->word_bits, p), p);
  return scale;
}

static prime_constants prime_constants_of(const recipe *way, const problem *task, unsigned index) {
  factor (*factor_of)(uint64_t, uint64_t) = way->arithmetic->factor_of;
  uint64_t p = way->primes[index], scale = scale_of(way, task, p);
  // The top twiddle is a square root of -1, so its inverse is its negative.
  uint64_t top = mod_power(recipe_root(way, task, index), (UINT64_C(1) << recipe_stages(way)) / 2, p);
  prime_constants prime = {.prime = p,
                           .inverse = inverse_modulo_2_64(p),
                           .real.real = (double)p,
                           .reciprocal.real = 1 / (double)p,
                           .scale = factor_of(scale, p),
                           .scaled_twiddle = factor_of(mod_multiply(scale, p - top, p), p),
                           .one = factor_of(1, p),
                           .half_word = factor_of((UINT64_C(1) << 32) % p, p),
                           .bias = p - (UINT64_C(1) << (way->word_bits - 1)) % p};
  for (unsigned j = 0; j < index; j++)
    prime.garner[j] = factor_of(mod_inverse(way->primes[j], p), p);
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
  constants->wide_reciprocal = (uint64_t)(~(uint128)0 / (q << constants->shift));
  for (unsigned i = way->channels; i-- > 0;)
    constants->digit_bias =
        (uint64_t)(((uint128)constants->digit_bias * radix_of(way, i) + (UINT64_C(1) << 63)) % q);
}

product_constants constants_of(const recipe *way, const problem *task) {
  uint64_t q = task->modulus;
  int kind = q ? recipe_modulus_kind(way, task) : MODULUS_NONE; // neither none nor 2^64 is divided by
  product_constants constants = {
      .modulus = divisor_of(q),
      .scale.real = ldexp(1, 1 - (int)way->log_size),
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
      constants.primes[i] = prime_constants_of(way, task, i);
  }
  return constants;
}
