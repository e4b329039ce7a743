// Into NTT form and out of it. The transforms are in bit-reversed order, so natural order takes a step more.
#include "poly/ops/substitution.h"
#include <ringmark/ring.h>

typedef struct {
  poly_call call;
  transform_kind kind;
  rmk_form form;
} conversion;

static bool is_natural(const conversion *self) {
  return storage_of(&self->call, self->form) == AS_NATURAL_POINTS;
}

static size_t working_bytes(const batch_job *job, size_t axis, int array) {
  (void)axis;
  const conversion *self = job->context;
  size_t length = self->call.length, reordered = is_natural(self) ? length * sizeof(uint64_t) : 0;
  return array == RESULT ? self->call.level * (transformer_row_bytes(job->engine, length) + reordered) : 0;
}

static rmk_status transform(const conversion *self, typed_rows in, typed_rows out, size_t count) {
  const poly_call *call = &self->call;
  transform_request request = {.kind = self->kind, .types = {in.type}, .out_type = out.type};
  if (self->form == RMK_MONTGOMERY)
    request.montgomery_power = self->kind == TRANSFORM_FORWARD ? 1 : -1;
  const transformer *runner;
  RMK_TRY(plan_transformer(call->plan, request, first_moduli(call->level), &runner));
  call_note_transformer(call, runner);
  return transformer_run(runner, first_moduli(call->level), in.rows, out.rows, count,
                         &call->plan->scratch.signals);
}

static rmk_status reorder(const conversion *self, typed_rows in, typed_rows out, size_t count) {
  bool is_forward = self->kind == TRANSFORM_FORWARD;
  substituted_rows rows = {.from = in,
                           .to = out,
                           .from_order = is_forward ? AS_REVERSED_POINTS : AS_NATURAL_POINTS,
                           .to_order = is_forward ? AS_NATURAL_POINTS : AS_REVERSED_POINTS,
                           .span = first_moduli(self->call.level),
                           .count = count,
                           .components = 1};
  RMK_TRY(substitution_keep_rows(&self->call, &rows));
  return substitution_run(&self->call, &rows);
}

static rmk_status transform_chunk(batch_job *job, job_slot *slot) {
  const conversion *self = job->context;
  const poly_call *call = &self->call;
  size_t count = slot->chunk.rows[RESULT];
  typed_rows in, out;
  RMK_TRY(elementwise_open(call, slot, 0, &in));
  RMK_TRY(elementwise_open(call, slot, RESULT, &out));
  if (!is_natural(self))
    return transform(self, in, out, count);
  typed_rows reversed = {.type = out.type};
  RMK_TRY(call_scratch(call, &call->plan->scratch.moved, reversed.type, count, call->level, &reversed.rows));
  if (self->kind == TRANSFORM_FORWARD) {
    RMK_TRY(transform(self, in, reversed, count));
    return reorder(self, reversed, out, count);
  }
  RMK_TRY(reorder(self, in, reversed, count));
  return transform(self, reversed, out, count);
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
