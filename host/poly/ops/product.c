#include "poly/ops/product.h"

static bool has_addend(const batch_job *job) { return job->operand_count > ADDEND; }

bool product_is_of_points(const rmk_plan_options *options) {
  return options->a_form != RMK_COEFFICIENTS && options->b_form != RMK_COEFFICIENTS &&
         options->out_form != RMK_COEFFICIENTS;
}

static int factors_in(rmk_form form) { return form == RMK_MONTGOMERY ? 1 : 0; }

int product_montgomery_power(const rmk_plan_options *options) {
  return factors_in(options->out_form) - factors_in(options->a_form) - factors_in(options->b_form);
}

// The middle component of a tensor product has twice the terms.
size_t product_rounded_terms(const poly_call *call) {
  size_t terms = (size_t)1 << log2_up(batch_terms(&call->job.shape));
  return product_is_tensor(call) ? 2 * terms : terms;
}

pairing product_pairing(const poly_call *call, const job_slot *slot) {
  pairing pairs = chunk_pairing(&call->job.shape, &slot->chunk, 0, 1);
  pairs.count = (cl_uint)(slot->chunk.rows[RESULT] * call->components[RESULT]);
  pairs.tensor = product_is_tensor(call);
  return pairs;
}

rmk_status product_open(const poly_call *call, job_slot *slot, device_rows *products) {
  if (!has_addend(&call->job))
    return call_open(call, slot, RESULT, 0, products);
  return call_scratch(call, &call->plan->scratch.sums, call->job.arrays[RESULT].type,
                      slot->chunk.rows[RESULT], call->level, products);
}

rmk_status product_close(const poly_call *call, job_slot *slot, device_rows products) {
  const batch_job *job = &call->job;
  if (!has_addend(job) || !slot->chunk.has_last_terms)
    return RMK_OK;
  combination sum = {.terms = {{products, job->arrays[RESULT].type}},
                     .pairs = chunk_pairing(&job->shape, &slot->chunk, RESULT, ADDEND),
                     .residues = call->level,
                     .count = slot->chunk.rows[RESULT]};
  RMK_TRY(elementwise_open(call, slot, ADDEND, &sum.terms[1]));
  RMK_TRY(elementwise_open(call, slot, RESULT, &sum.result));
  return elementwise_combine(call, &sum);
}

size_t product_addend_bytes(const batch_job *job) { return has_addend(job) ? job->row_bytes[RESULT] : 0; }
