#include "seal/evaluator/levels.h"

#include "base/modular.h"

rmk_status texts_relinearize(rmk_seal_context *context, texts *x) {
  polys key;
  RMK_TRY(context_key(context, RELIN_KEY, &key));
  if (x->state.size > 3)
    return FAIL(RMK_ERROR_ARGUMENT, "it has %zu polynomials, but SEAL's keys relinearise only 3",
                x->state.size);
  if (x->state.size == 3)
    RMK_TRY(check_usual_form(&context->parameters, &x->state));
  x->state.size = 2;
  return RMK_OK;
}

rmk_status texts_settle(rmk_seal_context *context, texts *x) {
  polys before = x->words, key;
  if (!awaits_relinearization(x))
    return RMK_OK;
  RMK_TRY(context_key(context, RELIN_KEY, &key));
  RMK_TRY(polys_create(&context->pool, before.count, 2, before.level, &x->words));
  return rmk_switch_key(context->ring, form_of(&x->state), ARRAY(before), ARRAY(key), ARRAY(x->words));
}

// Gives x room for the level below.
static rmk_status descend(rmk_seal_context *context, texts *x) {
  if (x->state.level == context->parameters.lowest_level)
    return FAIL(RMK_ERROR_ARGUMENT, "it is at the end of the chain, with no prime to spare");
  x->state.level--;
  RMK_TRY(check_scale(&context->parameters, x->state.scale, x->state.level));
  return polys_create(&context->pool, x->words.count, x->state.size, x->state.level, &x->words);
}

rmk_status texts_rescale(rmk_seal_context *context, texts *x) {
  const seal_parameters *parameters = &context->parameters;
  uint64_t last = parameters->primes[x->state.level - 1], t = parameters->plain_modulus;
  texts before = *x;
  polys key;
  RMK_TRY(check_usual_form(parameters, &x->state));
  RMK_TRY(check_scale(parameters, x->state.scale, x->state.level));
  if (parameters->scheme == RMK_SEAL_CKKS)
    x->state.scale /= (double)last;
  if (parameters->scheme == RMK_SEAL_BGV)
    x->state.correction = mod_multiply(x->state.correction, mod_inverse(last % t, t), t);
  RMK_TRY(descend(context, x));
  if (!awaits_relinearization(&before))
    return rmk_rescale(context->ring, form_of(&x->state), ARRAY(before.words), ARRAY(x->words));
  RMK_TRY(context_key(context, RELIN_KEY, &key));
  return rmk_switch_key_and_rescale(context->ring, form_of(&x->state), ARRAY(before.words), ARRAY(key),
                                    ARRAY(x->words));
}

rmk_status texts_drop(rmk_seal_context *context, texts *x) {
  if (context->parameters.scheme != RMK_SEAL_CKKS)
    return texts_rescale(context, x);
  RMK_TRY(texts_settle(context, x));
  polys before = x->words;
  RMK_TRY(descend(context, x));
  return rmk_drop_primes(context->ring, ARRAY(before), 1, ARRAY(x->words));
}
