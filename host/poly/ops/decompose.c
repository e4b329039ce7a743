// rmk_decompose(): the signed digits of each residue.
#include "poly/ops/elementwise.h"
#include <ringmark/ring.h>

#define MAX_BASE_BITS 62 // so that the base itself fits int64
#define MAX_DIGITS 64    // one for each bit of a residue

typedef struct {
  poly_call call;
  unsigned base_bits;
} decomposition;

static rmk_status decompose_chunk(batch_job *job, job_slot *slot) {
  const decomposition *self = job->context;
  const poly_call *call = &self->call;
  typed_rows in, out;
  cl_mem moduli;
  RMK_TRY(elementwise_moduli(call, first_moduli(call->level), &moduli));
  RMK_TRY(elementwise_open(call, slot, 0, &in));
  RMK_TRY(elementwise_open(call, slot, RESULT, &out));
  program kernels = elementwise_program(job->engine, "poly/ops/decompose.cl", in.type, NO_TYPE, out.type);
  return LAUNCH(job->engine, &kernels, "decompose",
                elementwise_grid(call, call->level, slot->chunk.rows[RESULT]), ARG_ROWS(in.rows),
                ARG_ROWS(out.rows), ARG(moduli), ARG_UINT(self->base_bits),
                ARG_UINT(call->components[RESULT]));
}

static const operation decomposing = {.enqueue = decompose_chunk};

rmk_status rmk_decompose(rmk_plan *plan, const rmk_array *a, unsigned base_bits, size_t digits,
                         const rmk_array *out) {
  decomposition self = {.base_bits = base_bits};
  poly_call *call = &self.call;
  RMK_TRY(call_begin(call, plan, &(call_signature){.operands = {{a, .name = "the operand"}}}));
  if (base_bits < 1 || base_bits > MAX_BASE_BITS)
    return FAIL(RMK_ERROR_ARGUMENT, "the base has %u bits, but must have 1 to %d", base_bits, MAX_BASE_BITS);
  if (digits < 1 || digits > MAX_DIGITS)
    return FAIL(RMK_ERROR_ARGUMENT, "%zu digits are asked for, but there can be 1 to %d", digits, MAX_DIGITS);
  bool all_wrap = true;
  for (size_t i = 0; i < call->level; i++)
    all_wrap = all_wrap && is_power_of_two(plan->moduli[i]);
  call->is_signed = true;
  // The top digit can reach half the base, unless the modulus is a power of two, where it wraps like the
  // others.
  uint64_t half_base = UINT64_C(1) << (base_bits - 1);
  call->largest = MAX(all_wrap ? half_base - 1 : half_base, 1);
  call->result.type = call->largest > INT32_MAX ? RMK_INT64 : RMK_INT32;
  RMK_TRY(call_shape_rows(call, digits, NULL, call->level, call->length));
  return call_run(call, out, &decomposing, &self);
}
