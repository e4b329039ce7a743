// Into NTT form and out of it: a transformer for each modulus, run on each chunk.
#include "poly/math/modular.h"
#include "poly/ops/call.h"
#include <ringmark/ring.h>

typedef struct {
  poly_call call;
  transform_kind kind;
  rmk_form form;
} conversion;

static rmk_status find_transformer(const conversion *self, size_t residue, const transformer **found) {
  rmk_plan *plan = self->call.plan;
  const rmk_array *arrays = self->call.job.arrays;
  transform_request request = plan_request(plan, self->kind, residue, arrays[0].type, arrays[RESULT].type);
  uint64_t montgomery = plan->forms[residue].montgomery;
  if (self->form == RMK_MONTGOMERY)
    request.problem.scale =
        self->kind == TRANSFORM_FORWARD ? montgomery : mod_inverse(montgomery, request.problem.modulus);
  return plan_transformer(plan, &request, found);
}

static size_t working_bytes(const batch_job *job, size_t axis, int array) {
  (void)axis;
  const conversion *self = job->context;
  return array == RESULT ? transformer_row_bytes(job->engine, self->call.length) : 0;
}

static rmk_status transform_chunk(batch_job *job, job_slot *slot) {
  const conversion *self = job->context;
  const poly_call *call = &self->call;
  for (size_t residue = 0; residue < call->level; residue++) {
    const transformer *runner;
    device_rows in, out;
    RMK_TRY(find_transformer(self, residue, &runner));
    if (residue == 0)
      plan_note_run(call->plan, job, &runner->set.recipe, "the cheapest exact way by estimate", call->level);
    RMK_TRY(call_open(call, slot, 0, residue, &in));
    RMK_TRY(call_open(call, slot, RESULT, residue, &out));
    RMK_TRY(transformer_run(runner, in, out, slot->chunk.rows[RESULT], &call->plan->scratch.signals));
  }
  return RMK_OK;
}

static const operation transforming = {
    .working_bytes = working_bytes, .enqueue = transform_chunk, .in_place = true};

static rmk_status convert(rmk_plan *plan, transform_kind kind, rmk_form form, const rmk_array *a,
                          const rmk_array *out) {
  conversion self = {.kind = kind, .form = form};
  poly_call *call = &self.call;
  if (form == RMK_COEFFICIENTS)
    return FAIL(RMK_ERROR_ARGUMENT, "the form of an NTT is RMK_NTT or RMK_MONTGOMERY, not RMK_COEFFICIENTS");
  sharing shared = kind == TRANSFORM_FORWARD ? SHARED_IF_SHORT : SHARED_NEVER;
  RMK_TRY(call_begin(call, plan, &(call_signature){.operands = {{a, "the operand", .shared = shared}}}));
  RMK_TRY(call_take_form(call, form, call->level));
  RMK_TRY(call_shape_rows(call, NO_COMPONENT_AXIS, plan->moduli, call->level, call->length));
  return call_run(call, out, &transforming, &self);
}

rmk_status rmk_ntt(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *out) {
  return convert(plan, TRANSFORM_FORWARD, form, a, out);
}

rmk_status rmk_ntt_inverse(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *out) {
  return convert(plan, TRANSFORM_INVERSE, form, a, out);
}
