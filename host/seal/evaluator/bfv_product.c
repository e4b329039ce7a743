// SEAL follows Bajard, Eynard, Hasan and Zucca, and its result has the small errors of their fast lifts. With
// Q the product of the level's primes and W = 2^32:
//
// 1. A coefficient x becomes the integer (y + Q r) / W. Here y is the fast lift of W x, and r is the centred
// residue
//    modulo W that makes the division exact.
// 2. The ciphertexts are multiplied over the integers, and z is t times that.
// 3. The result is (z - f) / Q, where f is the fast lift of z modulo Q.
//
// Integers are held modulo Q and modulo an auxiliary base. That does not show in the result, so ours need not
// be SEAL's.
#include "seal/evaluator/bfv_product.h"

#include "base/modular.h"

#define WORD_MODULUS (UINT64_C(1) << 32)
#define QUICK_PRIME_BITS 49 // transforms modulo these take doubles
#define LARGE_PRIME_BITS 61
#define SPARE_BITS 8 // for a sum of up to 8 products of polynomials, a sign, and the lifts' errors

// The result is below t N Q times a few.
static size_t primes_needed(const seal_parameters *parameters, size_t level, unsigned bits) {
  return divide_up(parameters->bits[level] + bit_length(parameters->plain_modulus) +
                       log2_down(parameters->length) + SPARE_BITS,
                   bits);
}

static bool is_taken(const seal_parameters *parameters, uint64_t prime) {
  bool is_own = false;
  for (size_t i = 0; i < parameters->prime_count; i++)
    is_own = is_own || parameters->primes[i] == prime;
  return is_own;
}

static rmk_status prepare_base(rmk_seal_context *context) {
  const seal_parameters *parameters = &context->parameters;
  auxiliary_base *base = &context->auxiliary;
  if (!base->words)
    RMK_TRY(context_plan(context, &(uint64_t){WORD_MODULUS}, 1, 0, &base->words));
  if (base->ring)
    return RMK_OK;
  bool needs_large_primes =
      primes_needed(parameters, parameters->top_level, QUICK_PRIME_BITS - 1) > MAX_MODULI;
  base->bits = (needs_large_primes ? LARGE_PRIME_BITS : QUICK_PRIME_BITS) - 1;
  size_t count = primes_needed(parameters, parameters->top_level, base->bits);
  if (count > MAX_MODULI)
    return FAIL(RMK_ERROR_UNSUPPORTED,
                "BFV's product would need over %d auxiliary primes for these parameters", MAX_MODULI);
  uint64_t prime = UINT64_C(2) << base->bits;
  for (size_t found = 0; found < count;) {
    prime = transform_prime_below(prime, log2_down(parameters->length));
    if (!is_taken(parameters, prime))
      base->primes[found++] = prime;
  }
  return context_plan(context, base->primes, count, 0, &base->ring);
}

typedef struct {
  rmk_seal_context *context;
  const auxiliary_base *base;
  size_t count;                  // of its primes, for this level
  uint64_t products[MAX_MODULI]; // Q, modulo each of those
} bfv_level;

// In NTT form, modulo both.
typedef struct {
  polys own, auxiliary;
} integers;

// x becomes x + y times the scalars, in the auxiliary base.
static rmk_status add_multiple(const bfv_level *at, polys x, polys y, const uint64_t *scalars) {
  return rmk_mul_scalar_add(at->base->ring, ARRAY(y), scalars, ARRAY(x), ARRAY(x));
}

static rmk_status lift(const bfv_level *at, polys x, integers *lifted) {
  rmk_seal_context *context = at->context;
  uint64_t inverses[MAX_MODULI] = {0}, product = level_product(&context->parameters, x.level, WORD_MODULUS);
  for (size_t i = 0; i < at->count; i++)
    inverses[i] = mod_inverse(WORD_MODULUS, at->base->primes[i]);
  polys y = x;
  RMK_TRY(polys_times(context, context->ring, &y, WORD_MODULUS));
  polys r = y;
  RMK_TRY(polys_change_base(context, context->ring, &y, at->base->primes, at->count, BY_FAST_LIFT));
  RMK_TRY(polys_change_base(context, context->ring, &r, &(uint64_t){WORD_MODULUS}, 1, BY_FAST_LIFT));
  RMK_TRY(polys_times(context, at->base->words, &r,
                      mod_negate(mod_inverse(product, WORD_MODULUS), WORD_MODULUS)));
  RMK_TRY(polys_change_base(context, at->base->words, &r, at->base->primes, at->count, BY_CENTRED_LIFT));
  RMK_TRY(add_multiple(at, y, r, at->products));
  RMK_TRY(polys_scale(context, at->base->ring, &y, inverses));
  *lifted = (integers){x, y};
  RMK_TRY(polys_to_ntt(context, context->ring, &lifted->own));
  return polys_to_ntt(context, at->base->ring, &lifted->auxiliary);
}

// Times t, over Q.
static rmk_status scale_down(const bfv_level *at, integers product, polys *result) {
  rmk_seal_context *context = at->context;
  uint64_t t = context->parameters.plain_modulus, gains[MAX_MODULI] = {0}, losses[MAX_MODULI] = {0};
  for (size_t i = 0; i < at->count; i++) {
    uint64_t p = at->base->primes[i], inverse = mod_inverse(at->products[i], p);
    gains[i] = mod_multiply(t, inverse, p);
    losses[i] = mod_negate(inverse, p);
  }
  polys f = product.own;
  RMK_TRY(polys_from_ntt(context, context->ring, &f));
  RMK_TRY(polys_times(context, context->ring, &f, t));
  RMK_TRY(polys_change_base(context, context->ring, &f, at->base->primes, at->count, BY_FAST_LIFT));
  *result = product.auxiliary;
  RMK_TRY(polys_from_ntt(context, at->base->ring, result));
  RMK_TRY(polys_scale(context, at->base->ring, result, gains));
  RMK_TRY(add_multiple(at, *result, f, losses));
  return polys_change_base(context, at->base->ring, result, context->parameters.primes, product.own.level,
                           BY_CENTRED_LIFT);
}

rmk_status bfv_multiply(rmk_seal_context *context, polys *x, polys y) {
  RMK_TRY(prepare_base(context));
  bfv_level at = {context, &context->auxiliary,
                  .count = primes_needed(&context->parameters, x->level, context->auxiliary.bits)};
  for (size_t i = 0; i < at.count; i++)
    at.products[i] = level_product(&context->parameters, x->level, at.base->primes[i]);
  integers a, b;
  RMK_TRY(lift(&at, *x, &a));
  if (x->memory == y.memory && x->first == y.first && x->count == y.count)
    b = a; // a square
  else
    RMK_TRY(lift(&at, y, &b));
  RMK_TRY(polys_convolve(context, context->ring, &a.own, b.own));
  RMK_TRY(polys_convolve(context, at.base->ring, &a.auxiliary, b.auxiliary));
  return scale_down(&at, a, x);
}
