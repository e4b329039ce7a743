// rmk_rescale(): a division by the operand's last modulus.
#include "poly/ops/division.h"
#include <ringmark/ring.h>

static rmk_status prepare(batch_job *job) { return division_prepare(job->context); }

static size_t working_bytes(const batch_job *job, size_t axis, int array) {
  (void)axis;
  return array == RESULT ? division_bytes(job->context) : 0;
}

static rmk_status rescale_chunk(batch_job *job, job_slot *slot) {
  const division *by_last = job->context;
  typed_rows in, out;
  RMK_TRY(elementwise_open(by_last->call, slot, 0, &in));
  RMK_TRY(elementwise_open(by_last->call, slot, RESULT, &out));
  return division_run(by_last, in, (division_addend){.added_components = 0}, out, slot->chunk.rows[RESULT]);
}

static const operation rescaling = {
    .prepare = prepare, .working_bytes = working_bytes, .enqueue = rescale_chunk};

rmk_status rmk_rescale(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *out) {
  poly_call call;
  division by_last;
  RMK_TRY(
      call_begin(&call, plan, &(call_signature){.operands = {{a, "the operand", .shared = SHARED_NEVER}}}));
  if (call.level < 2)
    return FAIL(RMK_ERROR_ARGUMENT, "the operand has one modulus, so rescaling would leave it none");
  RMK_TRY(division_begin(&by_last, &call, form, call.level - 1, call.level - 1));
  RMK_TRY(call_shape_rows(&call, NO_COMPONENT_AXIS, plan->moduli, call.level - 1, call.length));
  return call_run(&call, out, &rescaling, &by_last);
}
