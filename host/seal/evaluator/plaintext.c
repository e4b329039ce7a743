#include "seal/evaluator/plaintext.h"

#include "base/modular.h"

static rmk_status lift(rmk_seal_context *context, texts *plain, size_t level, base_rule rule) {
  plain->state.level = level;
  return polys_change_base(context, context->plain, &plain->words, context->parameters.primes, level, rule);
}

// x times a scalar, plus another in every coefficient. There is one of each for each of x's moduli.
static rmk_status scale_and_shift(rmk_seal_context *context, rmk_plan *plan, polys *x,
                                  const uint64_t *scalars, const uint64_t *shifts) {
  polys before = *x;
  rmk_strided repeated = {(void *)shifts, {sizeof *shifts, 0}};
  rmk_array addend = {RMK_UINT64, RMK_STRIDED, &repeated, 2, {x->level, context->pool.length}};
  RMK_TRY(polys_like(&context->pool, before, x));
  return rmk_mul_scalar_add(plan, ARRAY(before), scalars, &addend, ARRAY(*x));
}

// BFV adds Q m / t, rounded. With h = (t + 1) / 2 and r = (Q m + h) mod t, that is (Q m + h - r) / t, and Q
// is 0 modulo each prime.
static rmk_status scale_up(rmk_seal_context *context, texts *plain, size_t level) {
  const seal_parameters *parameters = &context->parameters;
  uint64_t t = parameters->plain_modulus, half = (t + 1) / 2, scalars[MAX_MODULI] = {0}, shifts[MAX_MODULI];
  RMK_TRY(scale_and_shift(context, context->plain, &plain->words,
                          &(uint64_t){level_product(parameters, level, t)}, &half));
  RMK_TRY(lift(context, plain, level, BY_EXACT_LIFT));
  for (size_t i = 0; i < level; i++) {
    uint64_t q = parameters->primes[i], inverse = mod_inverse(t % q, q);
    scalars[i] = mod_negate(inverse, q);
    shifts[i] = mod_multiply(half, inverse, q);
  }
  return scale_and_shift(context, context->ring, &plain->words, scalars, shifts);
}

rmk_status plaintext_as_addend(rmk_seal_context *context, texts *plain, const text_state *cipher) {
  const seal_parameters *parameters = &context->parameters;
  if (parameters->scheme == RMK_SEAL_CKKS) {
    RMK_TRY(check_same_level(cipher, &plain->state));
    return check_same_scale(cipher, &plain->state);
  }
  if (plain->state.is_ntt)
    return FAIL(RMK_ERROR_ARGUMENT, "a plaintext in NTT form can be multiplied by, but not added");
  RMK_TRY(check_usual_form(parameters, cipher));
  if (parameters->scheme == RMK_SEAL_BFV)
    return scale_up(context, plain, cipher->level);
  RMK_TRY(polys_times(context, context->plain, &plain->words, cipher->correction));
  RMK_TRY(lift(context, plain, cipher->level, BY_CENTRED_LIFT));
  return texts_to_ntt(context, plain);
}

// SEAL's short cut for a monomial does not centre its coefficient, if every prime is above t.
static base_rule rule_for_factor(const seal_parameters *parameters, const text_state *plain,
                                 const text_state *cipher) {
  bool is_uncentred = plain->is_monomial && !cipher->is_ntt;
  for (size_t i = 0; i < cipher->level; i++)
    is_uncentred = is_uncentred && parameters->primes[i] > parameters->plain_modulus;
  return is_uncentred ? BY_EXACT_LIFT : BY_CENTRED_LIFT;
}

rmk_status plaintext_as_factor(rmk_seal_context *context, texts *plain, const text_state *cipher) {
  if (plain->state.is_ntt)
    return check_same_level(cipher, &plain->state);
  RMK_TRY(lift(context, plain, cipher->level, rule_for_factor(&context->parameters, &plain->state, cipher)));
  return texts_to_ntt(context, plain);
}
