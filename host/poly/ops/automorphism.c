// Automorphisms and products by X^k. The exponents become an operand of `substitution`s, which broadcasts
// like any other.
#include "base/layout.h"
#include "poly/ops/substitution.h"
#include <ringmark/ring.h>
#include <stdlib.h>
#include <string.h>

#define EXPONENTS 1 // among the operands
#define WORDS_IN_SUBSTITUTION (sizeof(substitution) / sizeof(cl_uint))

static const char exponents_name[] = "the exponents";

typedef struct {
  poly_call call;
  rmk_form form;
  bool shifts;
  const rmk_array *k;
  void *given;     // its elements, in host memory
  rmk_array table; // a row for each of them
} rearrangement;

static rmk_status move_chunk(batch_job *job, job_slot *slot) {
  const rearrangement *self = job->context;
  const poly_call *call = &self->call;
  const slice *by;
  RMK_TRY(job_open(job, slot, EXPONENTS, &by));
  substituted_rows rows = {.from_order = storage_of(call, self->form),
                           .to_order = storage_of(call, self->form),
                           .span = first_moduli(call->level),
                           .count = slot->chunk.rows[RESULT],
                           .components = 1,
                           .by = by->memory,
                           .first_by = by->first / WORDS_IN_SUBSTITUTION,
                           .pairs = chunk_pairing(&job->shape, &slot->chunk, 0, EXPONENTS),
                           .has_shifts = self->shifts};
  RMK_TRY(elementwise_open(call, slot, 0, &rows.from));
  RMK_TRY(elementwise_open(call, slot, RESULT, &rows.to));
  return substitution_run(call, &rows);
}

static const operation moving = {.enqueue = move_chunk};

// An exponent that int64 cannot hold is lowered by a multiple of every order that the ring can have.
static int64_t exponent_at(const rearrangement *self, size_t index) {
  size_t size = rmk_type_size(self->k->type);
  uint64_t bits = 0, largest = type_largest(self->k->type);
  memcpy(&bits, (const char *)self->given + index * size, size); // every host in use is little-endian
  if (type_is_unsigned(self->k->type))
    return (int64_t)(bits > INT64_MAX ? bits % (2 * self->call.length) : bits);
  return bits > largest ? -(int64_t)(~bits & largest) - 1 : (int64_t)bits;
}

static rmk_status fill_table(rearrangement *self) {
  const poly_call *call = &self->call;
  size_t count = array_rows(&self->table);
  RMK_TRY(array_check_input(self->k, exponents_name));
  RMK_TRY(slice_check(call->job.engine, self->k, exponents_name));
  rmk_array source;
  RMK_TRY(prepared_resolve(call->job.engine, self->k, exponents_name, &source));
  self->given = allocate(MAX(count, 1), rmk_type_size(source.type));
  self->table.data = allocate(MAX(count, 1), sizeof(substitution));
  if (!self->given || !self->table.data)
    return RMK_ERROR_MEMORY;
  RMK_TRY(slice_read_whole(call->job.engine, &source, self->given));
  substitution *by = self->table.data;
  for (size_t i = 0; i < count; i++) {
    if (self->shifts)
      by[i] = substitution_of_shift(call, exponent_at(self, i));
    else
      RMK_TRY(substitution_of_power(call, exponent_at(self, i), &by[i]));
  }
  return RMK_OK;
}

// A lone exponent adds no axis to the result.
static rmk_status shape_table(rearrangement *self, bool is_lone) {
  RMK_TRY(array_check_shape(self->k, exponents_name));
  if (!type_is_integer(self->k->type))
    return FAIL(RMK_ERROR_ARGUMENT, "%s are %s, but must be integers", exponents_name,
                type_name(self->k->type));
  if (self->k->rank == RMK_MAX_RANK)
    return FAIL(RMK_ERROR_ARGUMENT, "the result would have more than %d axes", RMK_MAX_RANK);
  self->table = (rmk_array){.type = RMK_UINT32, .rank = is_lone ? 0 : self->k->rank};
  memcpy(self->table.shape, self->k->shape, self->table.rank * sizeof *self->table.shape);
  self->table.shape[self->table.rank++] = WORDS_IN_SUBSTITUTION;
  return RMK_OK;
}

static rmk_status check_and_run(rearrangement *self, rmk_plan *plan, const rmk_array *a, bool is_lone,
                                const rmk_array *out) {
  poly_call *call = &self->call;
  sharing shared = self->form == RMK_COEFFICIENTS ? SHARED_IF_LONE : SHARED_NEVER;
  RMK_TRY(shape_table(self, is_lone));
  call_signature signature = {
      .operands = {{a, "the operand", .shared = shared}, {&self->table, exponents_name, .is_table = true}}};
  RMK_TRY(call_begin(call, plan, &signature));
  if (plan->options.ring == RMK_PLAIN)
    return FAIL(RMK_ERROR_ARGUMENT, "only the cyclic and negacyclic rings have %s",
                self->shifts ? "such products" : "automorphisms");
  RMK_TRY(call_take_form(call, self->form, call->level));
  RMK_TRY(call_shape_rows(call, NO_COMPONENT_AXIS, plan->moduli, call->level, call->length));
  if (is_lone || !out || out->place != RMK_SHAPE) // an array needs no data to give a shape
    RMK_TRY(fill_table(self));
  return call_run(call, out, &moving, self);
}

static rmk_status rearrange(rearrangement *self, rmk_plan *plan, const rmk_array *a, bool is_lone,
                            const rmk_array *out) {
  rmk_status status = check_and_run(self, plan, a, is_lone, out);
  free(self->given);
  free(self->table.data);
  return status;
}

rmk_status rmk_automorphism(rmk_plan *plan, rmk_form form, const rmk_array *a, int64_t k,
                            const rmk_array *out) {
  rmk_array lone = {.type = RMK_INT64, .data = &k, .rank = 1, .shape = {1}};
  return rearrange(&(rearrangement){.form = form, .k = &lone}, plan, a, /*is_lone=*/true, out);
}

rmk_status rmk_automorphism_each(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *k,
                                 const rmk_array *out) {
  return rearrange(&(rearrangement){.form = form, .k = k}, plan, a, /*is_lone=*/false, out);
}

rmk_status rmk_mul_monomial(rmk_plan *plan, rmk_form form, const rmk_array *a, int64_t k,
                            const rmk_array *out) {
  rmk_array lone = {.type = RMK_INT64, .data = &k, .rank = 1, .shape = {1}};
  return rearrange(&(rearrangement){.form = form, .shifts = true, .k = &lone}, plan, a, /*is_lone=*/true,
                   out);
}

rmk_status rmk_mul_monomial_each(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *k,
                                 const rmk_array *out) {
  return rearrange(&(rearrangement){.form = form, .shifts = true, .k = k}, plan, a, /*is_lone=*/false, out);
}
