// rmk_sum(): polynomials added up along an axis.
#include "poly/ops/elementwise.h"
#include <ringmark/ring.h>

static rmk_status estimate_cost(batch_job *job) {
  const poly_call *call = job->context;
  job->cost = (double)(call->level * call->length);
  return RMK_OK;
}

static rmk_status sum_chunk(batch_job *job, job_slot *slot) {
  const poly_call *call = job->context;
  pairing pairs = chunk_pairing(&job->shape, &slot->chunk, 0, 0);
  scattered_rows terms;
  typed_rows out;
  cl_mem moduli;
  RMK_TRY(call_open_scattered(call, slot, 0, &terms));
  RMK_TRY(elementwise_open(call, slot, RESULT, &out));
  RMK_TRY(elementwise_moduli(call, first_moduli(call->level), &moduli));
  program kernels =
      elementwise_program(job->engine, "poly/ops/sum.cl", job->arrays[0].type, NO_TYPE, out.type);
  return LAUNCH(job->engine, &kernels, "sum_terms",
                elementwise_grid(call, call->level, slot->chunk.rows[RESULT]), ARG_SCATTERED(terms),
                ARG(pairs), ARG_ROWS(out.rows), ARG(moduli));
}

static const operation summing = {.prepare = estimate_cost, .enqueue = sum_chunk, .scattered_operands = 1};

rmk_status rmk_sum(rmk_plan *plan, const rmk_array *a, int axis, const rmk_array *out) {
  poly_call call;
  RMK_TRY(
      call_begin(&call, plan,
                 &(call_signature){.operands = {{a, "the operand", .has_terms = true}}, .sum_axis = &axis}));
  RMK_TRY(call_shape_rows(&call, NO_COMPONENT_AXIS, plan->moduli, call.level, call.length));
  return call_run(&call, out, &summing, &call);
}
