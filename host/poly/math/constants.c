#include "poly/math/constants.h"

#include "base/modular.h"
#include <math.h>

factor factor_modulo(uint64_t value, uint64_t q) {
  value = mod_reduce(value, q);
  return (factor){.value.integer = value, .quotient = shoup_quotient(value, q, 64)};
}

// The problem's own scale, times what undoes the gain of the inverse transform and the loss in a Montgomery
// product.
static uint64_t scale_of(const poly_recipe *recipe, const poly_problem *problem, uint64_t p) {
  uint64_t scale = problem->scale ? problem->scale : 1;
  if (!problem->out_in_ntt_form)
    scale = mod_multiply(scale, mod_inverse(UINT64_C(1) << recipe_stages(recipe), p), p);
  if (problem->terms && !problem->is_of_ciphertexts && recipe->arithmetic->is_montgomery)
    scale = mod_multiply(scale, mod_power(2, recipe->word_bits, p), p);
  return scale;
}

static prime_constants prime_constants_of(const poly_recipe *recipe, const poly_problem *problem,
                                          unsigned index) {
  factor (*factor_of)(uint64_t, uint64_t) = recipe->arithmetic->factor_of;
  uint64_t p = recipe->primes[index], scale = scale_of(recipe, problem, p);
  // The top twiddle is 1 in a cyclic ring, and otherwise a square root of -1, whose inverse is its negative.
  uint64_t root = recipe_root(recipe, problem, index), half_turn = (UINT64_C(1) << recipe_stages(recipe)) / 2;
  uint64_t inverse_top = problem_has_cyclic_form(problem) ? 1 : p - mod_power(root, half_turn, p);
  prime_constants prime = {.prime = p,
                           .inverse = inverse_modulo_2_64(p),
                           .prime_real.real = (double)p,
                           .reciprocal.real = 1 / (double)p,
                           .scale = factor_of(scale, p),
                           .scaled_twiddle = factor_of(mod_multiply(scale, inverse_top, p), p),
                           .one = factor_of(1, p),
                           .two_to_32 = factor_of((UINT64_C(1) << 32) % p, p),
                           .bias = p - (UINT64_C(1) << (recipe->word_bits - 1)) % p};
  for (unsigned j = 0; j < index; j++)
    prime.garner[j] = factor_of(mod_inverse(recipe->primes[j], p), p);
  return prime;
}

static uint64_t radix_of(const poly_recipe *recipe, unsigned digit) {
  if (recipe_is_ntt(recipe))
    return recipe->primes[digit];
  return UINT64_C(1) << (recipe->name == RMK_METHOD_TOEPLITZ ? TOEPLITZ_DIGIT_BITS : recipe->limb_bits);
}

static void set_division(product_constants *constants, const poly_recipe *recipe, uint64_t q) {
  constants->modulus_real.real = (double)q;
  constants->modulus_inverse.real = 1 / (double)q;
  constants->shift = 63 - log2_down(q);
  constants->wide_reciprocal = (uint64_t)(~(uint128)0 / (q << constants->shift));
  for (unsigned i = recipe->out_limbs; i-- > 0;)
    constants->digit_bias =
        (uint64_t)(((uint128)constants->digit_bias * radix_of(recipe, i) + (UINT64_C(1) << 63)) % q);
}

// X^N in the ring, if the product is folded into it.
static cl_long wrap_of(const poly_recipe *recipe, const poly_problem *problem) {
  if (!recipe->folds)
    return 0;
  return problem->ring == RMK_NEGACYCLIC ? -1 : 1;
}

product_constants constants_of(const poly_recipe *recipe, const poly_problem *problem) {
  uint64_t q = problem->modulus;
  int kind = q ? recipe_modulus_kind(recipe, problem) : MODULUS_NONE; // neither none nor 2^64 is divided by
  product_constants constants = {
      .modulus = divisor_of(q),
      .scale.real = ldexp(1, 1 - (int)recipe->log_size),
      .limb_bits = recipe->limb_bits,
      .limb_size.real = ldexp(1, (int)recipe->limb_bits),
      .limb_inverse.real = ldexp(1, -(int)recipe->limb_bits),
      .bound = {problem->bounds[0], problem->bounds[1]},
      .wrap = wrap_of(recipe, problem),
      .size = 1U << recipe->log_size,
      .place = (cl_uint)problem->residue,
      .forward_reduces = recipe->schedule.forward,
      .inverse_reduces = recipe->schedule.inverse,
      .reduces_factors = recipe->schedule.factors,
      .reduces_sums = recipe->schedule.sums,
  };
  if (kind == MODULUS_IN_DOUBLES || kind == MODULUS_IN_INTEGERS)
    set_division(&constants, recipe, q);
  for (unsigned i = 0; i < recipe->out_limbs; i++) {
    if (kind == MODULUS_IN_DOUBLES)
      constants.radix[i].real = mod_centred(radix_of(recipe, i) % q, q);
    else if (kind == MODULUS_IN_INTEGERS)
      constants.radix[i].integer = radix_of(recipe, i) % q;
    else
      constants.radix[i].integer = radix_of(recipe, i);
    if (recipe_is_ntt(recipe))
      constants.primes[i] = prime_constants_of(recipe, problem, i);
  }
  return constants;
}
