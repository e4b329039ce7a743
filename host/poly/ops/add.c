// Sums, differences, negations, multiples and lower levels: each is one linear combination.
#include "poly/ops/elementwise.h"
#include <ringmark/ring.h>

typedef struct {
  poly_call call;
  const uint64_t *scalars; // that a is multiplied by, one for each modulus; or NULL
  bool negates[2];
  size_t dropped; // last moduli that the result leaves out
} linear_map;

static rmk_status upload_scalars(batch_job *job) {
  const linear_map *self = job->context;
  return self->scalars ? elementwise_upload_scalars(&self->call, self->scalars) : RMK_OK;
}

static rmk_status combine_chunk(batch_job *job, job_slot *slot) {
  const linear_map *self = job->context;
  combination sum = {.is_scaled = self->scalars != NULL,
                     .negates = {self->negates[0], self->negates[1]},
                     .pairs = chunk_pairing(&job->shape, &slot->chunk, 0, 1),
                     .residues = self->call.residues[RESULT],
                     .count = slot->chunk.rows[RESULT]};
  for (int i = 0; (size_t)i < job->operand_count; i++)
    RMK_TRY(elementwise_open(&self->call, slot, i, &sum.terms[i]));
  RMK_TRY(elementwise_open(&self->call, slot, RESULT, &sum.result));
  return elementwise_combine(&self->call, &sum);
}

static const operation combining = {.prepare = upload_scalars, .enqueue = combine_chunk, .in_place = true};

// `b_name` is NULL where there is no b.
static rmk_status apply(linear_map *self, rmk_plan *plan, const rmk_array *a, const rmk_array *b,
                        const char *b_name, const rmk_array *out) {
  poly_call *call = &self->call;
  call_signature signature = {
      .operands = {{a, .name = b_name ? "the first operand" : "the operand"}, {b, .name = b_name}}};
  RMK_TRY(call_begin(call, plan, &signature));
  if (self->dropped >= call->level)
    return FAIL(RMK_ERROR_ARGUMENT, "%zu primes cannot be dropped from %zu: one must be left", self->dropped,
                call->level);
  RMK_TRY(call_shape_rows(call, NO_COMPONENT_AXIS, plan->moduli, call->level - self->dropped, call->length));
  return call_run(call, out, &combining, self);
}

rmk_status rmk_add(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *out) {
  return apply(&(linear_map){.scalars = NULL}, plan, a, b, "the second operand", out);
}

rmk_status rmk_sub(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *out) {
  return apply(&(linear_map){.negates[1] = true}, plan, a, b, "the second operand", out);
}

rmk_status rmk_negate(rmk_plan *plan, const rmk_array *a, const rmk_array *out) {
  return apply(&(linear_map){.negates[0] = true}, plan, a, NULL, NULL, out);
}

rmk_status rmk_mul_scalar(rmk_plan *plan, const rmk_array *a, const uint64_t *scalars, const rmk_array *out) {
  if (!scalars)
    return FAIL(RMK_ERROR_ARGUMENT, "scalars is NULL");
  return apply(&(linear_map){.scalars = scalars}, plan, a, NULL, NULL, out);
}

rmk_status rmk_mul_scalar_add(rmk_plan *plan, const rmk_array *a, const uint64_t *scalars, const rmk_array *c,
                              const rmk_array *out) {
  if (!scalars)
    return FAIL(RMK_ERROR_ARGUMENT, "scalars is NULL");
  return apply(&(linear_map){.scalars = scalars}, plan, a, c, "the addend", out);
}

rmk_status rmk_drop_primes(rmk_plan *plan, const rmk_array *a, size_t count, const rmk_array *out) {
  return apply(&(linear_map){.dropped = count}, plan, a, NULL, NULL, out);
}
