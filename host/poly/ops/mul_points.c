#include "poly/ops/mul_points.h"

#define MAX_NARROW_PRIME_BITS 30 // multipliers have narrower words for these, and so are quicker
#define POINT_COST 30.0          // rough operations for a product of two points

bool points_suit(const poly_call *call) {
  const rmk_plan_options *options = &call->plan->options;
  bool has_wide_prime = false;
  for (size_t i = 0; i < call->level; i++)
    has_wide_prime = has_wide_prime || bit_length(call->plan->moduli[i]) > MAX_NARROW_PRIME_BITS;
  return product_is_of_points(options) && has_wide_prime &&
         (options->method == RMK_METHOD_AUTO || options->method == RMK_METHOD_FUSED);
}

static rmk_status prepare(batch_job *job) {
  const poly_call *call = job->context;
  job->cost = POINT_COST * (double)(call->components[RESULT] * call->level * call->length);
  return RMK_OK;
}

static size_t working_bytes(const batch_job *job, size_t axis, int array) {
  (void)axis;
  return array == RESULT ? product_addend_bytes(job) : 0;
}

static rmk_status multiply_chunk(batch_job *job, job_slot *slot) {
  const poly_call *call = job->context;
  point_products products = {.pairs = product_pairing(call, slot)};
  transform_request request = {.kind = MULTIPLY_POINTS,
                               .types = {job->arrays[0].type, job->arrays[1].type},
                               .out_type = job->arrays[RESULT].type,
                               .montgomery_power = product_montgomery_power(&call->plan->options),
                               .terms = product_rounded_terms(call)};
  const transformer *runner;
  RMK_TRY(plan_transformer(call->plan, request, first_moduli(call->level), &runner));
  call_note_transformer(call, runner);
  for (int side = 0; side < 2; side++)
    RMK_TRY(call_open_scattered(call, slot, side, &products.operands[side]));
  RMK_TRY(product_open(call, slot, &products.result));
  RMK_TRY(transformer_multiply_points(runner, first_moduli(call->level), &products));
  return product_close(call, slot, products.result);
}

const operation multiplying_points = {.prepare = prepare,
                                      .working_bytes = working_bytes,
                                      .enqueue = multiply_chunk,
                                      .in_place = true,
                                      .scattered_operands = 2};
