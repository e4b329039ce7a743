#include "seal/evaluator/product.h"

#include "base/modular.h"
#include "seal/evaluator/bfv_product.h"
#include "seal/evaluator/plaintext.h"

static rmk_status multiply_plain(rmk_seal_context *context, texts *x, texts plain) {
  bool was_ntt = x->state.is_ntt;
  RMK_TRY(plaintext_as_factor(context, &plain, &x->state));
  RMK_TRY(texts_to_ntt(context, x));
  RMK_TRY(polys_convolve(context, context->ring, &x->words, plain.words));
  return was_ntt ? RMK_OK : texts_from_ntt(context, x);
}

static rmk_status multiply_ciphertexts(rmk_seal_context *context, texts *x, texts y) {
  const seal_parameters *parameters = &context->parameters;
  RMK_TRY(check_usual_form(parameters, &x->state));
  RMK_TRY(check_usual_form(parameters, &y.state));
  x->state.size += y.state.size - 1;
  if (x->state.size > MAX_TEXT_SIZE)
    return FAIL(RMK_ERROR_ARGUMENT,
                "the product would have %zu polynomials, but a ciphertext has at most %d: relinearise first",
                x->state.size, MAX_TEXT_SIZE);
  if (parameters->scheme == RMK_SEAL_BFV)
    return bfv_multiply(context, &x->words, y.words);
  if (parameters->scheme == RMK_SEAL_BGV)
    x->state.correction = mod_multiply(x->state.correction, y.state.correction, parameters->plain_modulus);
  return polys_convolve(context, context->ring, &x->words, y.words);
}

rmk_status texts_multiply(rmk_seal_context *context, texts *x, texts y) {
  if (y.state.level)
    RMK_TRY(check_same_level(&x->state, &y.state));
  x->state.scale *= y.state.scale;
  RMK_TRY(check_scale(&context->parameters, x->state.scale, x->state.level));
  return is_plain(&y.state) ? multiply_plain(context, x, y) : multiply_ciphertexts(context, x, y);
}
