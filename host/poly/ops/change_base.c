// rmk_change_base(). An integer is d[0] + q[0] * (d[1] + q[1] * (...)), with each digit d[i] below q[i].
// Every digit, and every new residue, is then a sum of earlier digits times constants.
#include "poly/math/constants.h"
#include "poly/math/modular.h"
#include "poly/ops/elementwise.h"
#include <ringmark/ring.h>
#include <stdlib.h>

#define WEIGHT_COST 20.0 // rough operations to add one digit times its weight

_Static_assert(MAX_MODULI <= MAX_BASE_MODULI, "a base_row has a weight for each modulus");

typedef struct {
  poly_call call;
  const uint64_t *targets;
  bool centred;
} base_change;

// Sets weights[j] to the product of the first j moduli, modulo q, for j up to `count`.
static void find_weights(const uint64_t *moduli, size_t count, uint64_t q, uint64_t *weights) {
  weights[0] = 1;
  for (size_t j = 0; j < count; j++)
    weights[j + 1] = mod_reduce(weights[j] * modulus_value(moduli[j]), q);
}

static void fill_digit_row(const uint64_t *moduli, size_t index, base_row *row) {
  uint64_t q = moduli[index], weights[MAX_MODULI + 1];
  find_weights(moduli, index, q, weights);
  uint64_t inverse = mod_inverse(weights[index], q);
  *row = (base_row){.modulus = divisor_of(q), .own = factor_modulo(inverse, q)};
  for (size_t j = 0; j < index; j++)
    row->weights[j] = factor_modulo(mod_negate(mod_multiply(weights[j], inverse, q), q), q);
}

static void fill_target_row(const uint64_t *moduli, size_t level, uint64_t q, base_row *row) {
  uint64_t weights[MAX_MODULI + 1];
  find_weights(moduli, level, q, weights);
  *row = (base_row){.modulus = divisor_of(q), .own = factor_modulo(weights[level], q)};
  for (size_t j = 0; j < level; j++)
    row->weights[j] = factor_modulo(weights[j], q);
}

// The largest positive integer is Q - 1, the product of the moduli less 1, whose digits are q[i] - 1. If
// integers are centred, long division halves it.
static void fill_largest_digits(const uint64_t *moduli, size_t level, bool centred, base_row *rows) {
  uint128 carried = 0;
  for (size_t i = level; i-- > 0;) {
    carried = carried % 2 * modulus_value(moduli[i]) + (moduli[i] - 1);
    rows[i].largest_positive = centred ? (uint64_t)(carried / 2) : moduli[i] - 1;
  }
}

static rmk_status upload_rows(batch_job *job) {
  const base_change *self = job->context;
  const uint64_t *moduli = self->call.plan->moduli;
  size_t level = self->call.level, targets = self->call.residues[RESULT];
  base_row *rows;
  RMK_TRY(ALLOCATE(rows, level + targets));
  for (size_t i = 0; i < level; i++)
    fill_digit_row(moduli, i, &rows[i]);
  for (size_t i = 0; i < targets; i++)
    fill_target_row(moduli, level, self->targets[i], &rows[level + i]);
  fill_largest_digits(moduli, level, self->centred, rows);
  job->cost = WEIGHT_COST * (double)(level * (level + targets) * self->call.length);
  rmk_status status = elementwise_upload(&self->call, rows, (level + targets) * sizeof *rows);
  free(rows);
  return status;
}

static rmk_status change_chunk(batch_job *job, job_slot *slot) {
  const poly_call *call = &((const base_change *)job->context)->call;
  typed_rows in, out;
  RMK_TRY(elementwise_open(call, slot, 0, &in));
  RMK_TRY(elementwise_open(call, slot, RESULT, &out));
  program kernels = elementwise_program(job->engine, "poly/ops/change_base.cl", in.type, NO_TYPE, out.type);
  grid items = elementwise_grid(call, 1, slot->chunk.rows[RESULT]);
  size_t digit_bytes = call->level * items.group * device_lanes(&job->engine->traits, 64) * sizeof(cl_ulong);
  return LAUNCH(job->engine, &kernels, "change_base", items, ARG_ROWS(in.rows), ARG_ROWS(out.rows),
                ARG(call->plan->scratch.constants.memory), ARG_UINT(call->level),
                ARG_UINT(call->residues[RESULT]), ARG_LOCAL(digit_bytes));
}

static const operation changing = {.prepare = upload_rows, .enqueue = change_chunk, .in_place = true};

static rmk_status check_moduli(const poly_call *call, const uint64_t *targets, size_t count) {
  if (!targets || count < 1 || count > MAX_MODULI)
    return FAIL(RMK_ERROR_ARGUMENT, "the new base has %zu moduli, but needs 1 to %d", targets ? count : 0,
                MAX_MODULI);
  for (size_t i = 0; i < count; i++)
    if (targets[i] == 1)
      return FAIL(RMK_ERROR_ARGUMENT, "a new modulus is 1, but must be from 2 to 2^64");
  const uint64_t *moduli = call->plan->moduli;
  for (size_t i = 1; i < call->level; i++)
    for (size_t j = 0; j < i; j++)
      if (!modulus_inverse(moduli[j], moduli[i]))
        return FAIL(RMK_ERROR_ARGUMENT, "moduli %zu and %zu (from 0) share a factor, so they are no RNS base",
                    j, i);
  return RMK_OK;
}

rmk_status rmk_change_base(rmk_plan *plan, const rmk_array *a, const uint64_t *moduli, size_t count,
                           bool centred, const rmk_array *out) {
  base_change self = {.targets = moduli, .centred = centred};
  RMK_TRY(call_begin(&self.call, plan, &(call_signature){.operands = {{a, .name = "the operand"}}}));
  RMK_TRY(check_moduli(&self.call, moduli, count));
  RMK_TRY(call_shape_rows(&self.call, NO_COMPONENT_AXIS, moduli, count, self.call.length));
  return call_run(&self.call, out, &changing, &self);
}
