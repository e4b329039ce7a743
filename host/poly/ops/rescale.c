// rmk_rescale(): a division by the operand's last modulus.
#include "poly/ops/division.h"
#include <ringmark/ring.h>

static size_t working_bytes(const batch_job *job, size_t axis, int array) {
  (void)axis;
  return array == RESULT ? division_bytes(job->context) : 0;
}

static rmk_status rescale_chunk(batch_job *job, job_slot *slot) {
  const division *by_last = job->context;
  rebased_rows rows = {.count = slot->chunk.rows[RESULT]};
  RMK_TRY(elementwise_open(by_last->call, slot, 0, &rows.from));
  RMK_TRY(elementwise_open(by_last->call, slot, RESULT, &rows.to));
  return division_run(by_last, &rows);
}

static const operation rescaling = {.working_bytes = working_bytes, .enqueue = rescale_chunk};

rmk_status rmk_rescale(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *out) {
  poly_call call;
  division by_last;
  RMK_TRY(
      call_begin(&call, plan, &(call_signature){.operands = {{a, "the operand", .shared = SHARED_NEVER}}}));
  RMK_TRY(division_begin(&by_last, &call, form, /*by_special=*/false, /*by_last=*/true));
  RMK_TRY(call_shape_rows(&call, NO_COMPONENT_AXIS, plan->moduli, call.level - 1, call.length));
  return call_run(&call, out, &rescaling, &by_last);
}
