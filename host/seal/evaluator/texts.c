#include "seal/evaluator/texts.h"

#include "base/modular.h"
#include <float.h>
#include <math.h>

typedef rmk_status transform(rmk_plan *plan, rmk_form form, const rmk_array *in, const rmk_array *out);

static rmk_status transform_polys(rmk_seal_context *context, rmk_plan *plan, transform *function, polys *x) {
  polys before = *x;
  RMK_TRY(polys_like(&context->pool, before, x));
  return function(plan, RMK_NTT, ARRAY(before), ARRAY(*x));
}

rmk_status polys_to_ntt(rmk_seal_context *context, rmk_plan *plan, polys *x) {
  return transform_polys(context, plan, rmk_ntt, x);
}

rmk_status polys_from_ntt(rmk_seal_context *context, rmk_plan *plan, polys *x) {
  return transform_polys(context, plan, rmk_ntt_inverse, x);
}

rmk_status texts_to_ntt(rmk_seal_context *context, texts *x) {
  if (x->state.is_ntt)
    return RMK_OK;
  x->state.is_ntt = true;
  return polys_to_ntt(context, context->ring, &x->words);
}

rmk_status texts_from_ntt(rmk_seal_context *context, texts *x) {
  if (!x->state.is_ntt)
    return RMK_OK;
  x->state.is_ntt = false;
  return polys_from_ntt(context, context->ring, &x->words);
}

rmk_status polys_scale(rmk_seal_context *context, rmk_plan *plan, polys *x, const uint64_t *scalars) {
  polys before = *x;
  RMK_TRY(polys_like(&context->pool, before, x));
  return rmk_mul_scalar(plan, ARRAY(before), scalars, ARRAY(*x));
}

rmk_status polys_times(rmk_seal_context *context, rmk_plan *plan, polys *x, uint64_t scalar) {
  uint64_t scalars[MAX_MODULI];
  for (size_t i = 0; i < COUNT_OF(scalars); i++)
    scalars[i] = scalar;
  return scalar == 1 ? RMK_OK : polys_scale(context, plan, x, scalars);
}

static rmk_status change_base(rmk_plan *plan, polys from, const uint64_t *moduli, size_t count,
                              base_rule rule, const rmk_array *out) {
  if (rule == BY_FAST_LIFT)
    return rmk_extend_base(plan, ARRAY(from), moduli, count, out);
  return rmk_change_base(plan, ARRAY(from), moduli, count, rule == BY_CENTRED_LIFT, out);
}

// A plan of one modulus takes the axis of residues for one of the batch. So the result is asked for its
// shape.
rmk_status polys_change_base(rmk_seal_context *context, rmk_plan *plan, polys *x, const uint64_t *moduli,
                             size_t count, base_rule rule) {
  polys before = *x;
  rmk_array shape;
  RMK_TRY(change_base(plan, before, moduli, count, rule, &(rmk_array){.place = RMK_SHAPE, .data = &shape}));
  RMK_TRY(polys_create(&context->pool, before.count, before.size, count, x));
  shape.type = RMK_UINT64;
  return change_base(plan, before, moduli, count, rule, RESHAPED(*x, shape));
}

rmk_status polys_convolve(rmk_seal_context *context, rmk_plan *plan, polys *x, polys y) {
  polys a = *x;
  RMK_TRY(polys_create(&context->pool, a.count, a.size + y.size - 1, a.level, x));
  if (a.size == 2 && y.size == 2)
    return rmk_tensor(plan, ARRAY(a), ARRAY(y), ARRAY(*x));
  // The product by each polynomial of y overlaps those before it in all places but its last.
  RMK_TRY(rmk_mul(plan, ARRAY(a), ARRAY(polys_components(y, 0, 1)), ARRAY(polys_components(*x, 0, a.size))));
  for (size_t i = 1, last = a.size - 1; i < y.size; i++) {
    polys factor = polys_components(y, i, 1), overlap = polys_components(*x, i, last);
    RMK_TRY(rmk_mul_add(plan, ARRAY(polys_components(a, 0, last)), ARRAY(factor), ARRAY(overlap),
                        ARRAY(overlap)));
    RMK_TRY(rmk_mul(plan, ARRAY(polys_components(a, last, 1)), ARRAY(factor),
                    ARRAY(polys_components(*x, i + last, 1))));
  }
  return RMK_OK;
}

uint64_t level_product(const seal_parameters *parameters, size_t level, uint64_t q) {
  uint64_t product = 1;
  for (size_t i = 0; i < level; i++)
    product = mod_multiply(product, parameters->primes[i], q);
  return product;
}

rmk_status check_scale(const seal_parameters *parameters, double scale, size_t level) {
  if (parameters->scheme != RMK_SEAL_CKKS ||
      (isnormal(scale) && scale > 0 && (int)log2(scale) < (int)parameters->bits[level]))
    return RMK_OK;
  return FAIL(RMK_ERROR_ARGUMENT,
              "the scale is out of bounds: it would be 2^%.1f, and the %zu primes have %u bits", log2(scale),
              level, parameters->bits[level]);
}

rmk_status check_same_level(const text_state *x, const text_state *y) {
  if (x->level == y->level)
    return RMK_OK;
  return FAIL(RMK_ERROR_ARGUMENT, "the levels differ: it has %zu of the primes, and the operand has %zu",
              x->level, y->level);
}

rmk_status check_same_scale(const text_state *x, const text_state *y) {
  if (fabs(x->scale - y->scale) < DBL_EPSILON * fmax(fmax(x->scale, y->scale), 1))
    return RMK_OK;
  return FAIL(RMK_ERROR_ARGUMENT, "the scales differ: it has %.17g, and the operand has %.17g", x->scale,
              y->scale);
}

rmk_status check_usual_form(const seal_parameters *parameters, const text_state *x) {
  if (parameters->scheme == RMK_SEAL_BFV && x->is_ntt)
    return FAIL(RMK_ERROR_ARGUMENT, "this needs BFV's texts in coefficients, but one is in NTT form");
  return RMK_OK;
}
