// rmk_round(): from doubles to residues. The kernel reads their bits, and so needs no doubles itself.
#include "base/array.h"
#include "poly/ops/elementwise.h"
#include <ringmark/ring.h>

static const char operand_name[] = "the operand";

static rmk_status check_ranges(batch_job *job) {
  job->checks_ranges = true;
  return RMK_OK;
}

static rmk_status round_chunk(batch_job *job, job_slot *slot) {
  const poly_call *call = job->context;
  typed_rows in, out;
  cl_mem moduli;
  RMK_TRY(elementwise_open(call, slot, 0, &in));
  RMK_TRY(elementwise_open(call, slot, RESULT, &out));
  RMK_TRY(elementwise_moduli(call, first_moduli(call->level), &moduli));
  program kernels = elementwise_program(job->engine, "poly/ops/round.cl", in.type, NO_TYPE, out.type);
  return LAUNCH(job->engine, &kernels, "round_doubles",
                elementwise_grid(call, call->level, slot->chunk.rows[RESULT]), ARG_ROWS(in.rows),
                ARG_ROWS(out.rows), ARG(moduli), ARG(slot->violations.memory));
}

static rmk_status explain_violation(const batch_job *job, const batch_chunk *chunk, int array,
                                    size_t polynomial) {
  (void)job;
  return FAIL(RMK_ERROR_RANGE, "row %zu (from 0) of %s has a number that is not finite",
              chunk->first_rows[array] + polynomial, operand_name);
}

static const operation rounding = {
    .prepare = check_ranges, .enqueue = round_chunk, .explain_violation = explain_violation};

rmk_status rmk_round(rmk_plan *plan, const rmk_array *a, size_t level, const rmk_array *out) {
  RMK_TRY(array_check_shape(a, operand_name));
  if (a->type != RMK_FLOAT64 || a->place == RMK_PREPARED)
    return FAIL(RMK_ERROR_ARGUMENT, "%s must be float64, and not prepared", operand_name);
  rmk_array bits = *a;
  bits.type = RMK_UINT64;
  poly_call call;
  RMK_TRY(call_begin(&call, plan, &(call_signature){.operands = {{&bits, operand_name, .is_table = true}}}));
  if (call.length < 1 || call.length > MAX_RING_LENGTH)
    return FAIL(RMK_ERROR_ARGUMENT, "%s has %zu coefficients, but may have 1 to %zu", operand_name,
                call.length, MAX_RING_LENGTH);
  if (level < 1 || level > call.level)
    return FAIL(RMK_ERROR_ARGUMENT, "the level is %zu, but must be from 1 to %zu", level, call.level);
  call.level = level;
  RMK_TRY(call_shape_rows(&call, NO_COMPONENT_AXIS, plan->moduli, level, call.length));
  return call_run(&call, out, &rounding, &call);
}
