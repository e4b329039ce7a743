// The quotient is (x - r) / p, for a remainder r that is x modulo the divisor p: the one nearest zero, or
// for BGV the least that is positive and a multiple of the plain modulus.
#include "poly/ops/division.h"

#include "poly/math/constants.h"
#include "poly/math/modular.h"
#include <inttypes.h>

static uint64_t plain_modulus(const division *self) { return self->call->plan->options.plain_modulus; }

// BGV's remainder is too long for a word, so it has a residue for each modulus.
static size_t remainder_residues(const division *self) { return plain_modulus(self) ? self->level : 1; }

static rmk_type addend_type(division_addend addend) {
  return addend.added_components ? addend.rows.type : NO_TYPE;
}

rmk_status division_begin(division *self, const poly_call *call, rmk_form form, size_t level, size_t by) {
  *self = (division){.call = call, .in_ntt_form = form == RMK_NTT, .level = level, .by = by};
  if (form == RMK_MONTGOMERY)
    return FAIL(RMK_ERROR_UNSUPPORTED, "a ciphertext in Montgomery form cannot be rescaled or switched: "
                                       "take the factor off with rmk_mul_scalar()");
  RMK_TRY(call_take_form(call, form, by + 1));
  const uint64_t *moduli = call->plan->moduli, p = moduli[by];
  for (size_t i = 0; i < level; i++)
    if (!modulus_inverse(p, moduli[i]))
      return FAIL(RMK_ERROR_ARGUMENT, "modulus %zu (from 0) shares a factor with modulus %zu, which divides",
                  i, by);
  if (plain_modulus(self) && !modulus_inverse(p, plain_modulus(self)))
    return FAIL(RMK_ERROR_ARGUMENT,
                "the plain modulus %" PRIu64 " shares a factor with modulus %zu (from 0), which divides",
                plain_modulus(self), by);
  return RMK_OK;
}

rmk_status division_prepare(const division *self) {
  const uint64_t *moduli = self->call->plan->moduli, p = moduli[self->by], t = plain_modulus(self);
  residue_constants constants[MAX_MODULI + 1]; // as the head of kernels/poly/ops/divide.cl lists them
  for (size_t i = 0; i < self->level; i++) {
    uint64_t q = moduli[i];
    factor inverse_of_p = factor_modulo(modulus_inverse(p, q), q);
    factor p_itself = factor_modulo(mod_reduce(modulus_value(p), q), q);
    constants[i] = (residue_constants){.modulus = divisor_of(q), .factors = {inverse_of_p, p_itself}};
  }
  constants[self->level] = (residue_constants){.modulus = divisor_of(p)};
  uint64_t minus_inverse = t ? mod_negate(modulus_inverse(p, t), t) : 0;
  constants[self->level + 1] =
      (residue_constants){.modulus = divisor_of(t), .factors = {factor_modulo(minus_inverse, t)}};
  return elementwise_upload(self->call, constants, (self->level + 2) * sizeof *constants);
}

size_t division_bytes(const division *self) {
  size_t length = self->call->length;
  if (!self->in_ntt_form)
    return 0;
  return (1 + remainder_residues(self)) * length * sizeof(uint64_t) +
         transformer_row_bytes(self->call->job.engine, length);
}

static program program_of(const division *self, rmk_type x, rmk_type addend, rmk_type out) {
  program kernels = elementwise_program(self->call->job.engine, "poly/ops/divide.cl", x, addend, out);
  program_define(&kernels, "HAS_PLAIN_MODULUS", plain_modulus(self) != 0);
  return kernels;
}

// The remainders in coefficients, as int64.
static rmk_status find_remainders(const division *self, typed_rows x, size_t count, device_rows *remainders) {
  const poly_call *call = self->call;
  plan_scratch *scratch = &call->plan->scratch;
  device_rows last;
  const transformer *inverse;
  transform_request request = plan_request(call->plan, TRANSFORM_INVERSE, self->by, x.type, RMK_UINT64);
  RMK_TRY(call_scratch(call, &scratch->last_residues, RMK_UINT64, count, 1, &last));
  RMK_TRY(call_scratch(call, &scratch->remainders, RMK_INT64, count, remainder_residues(self), remainders));
  RMK_TRY(plan_transformer(call->plan, &request, &inverse));
  RMK_TRY(transformer_run(inverse, rows_at_residue(x.rows, self->level), last, count, &scratch->signals));
  program kernels = program_of(self, RMK_UINT64, NO_TYPE, RMK_INT64);
  return LAUNCH(call->job.engine, &kernels, "find_remainders",
                elementwise_grid(call, remainder_residues(self), count), ARG_ROWS(last),
                ARG_ROWS(*remainders), ARG(scratch->constants.memory), ARG_UINT(self->level));
}

static rmk_status divide_in_ntt_form(const division *self, typed_rows x, division_addend addend,
                                     typed_rows out, size_t count) {
  rmk_plan *plan = self->call->plan;
  device_rows remainders;
  RMK_TRY(find_remainders(self, x, count, &remainders));
  for (size_t i = 0; i < self->level; i++) {
    uint64_t p = plan->moduli[self->by], q = plan->moduli[i];
    transform_request request = plan_request(plan, TRANSFORM_AND_DIVIDE, i, RMK_INT64, out.type);
    request.problem.types[1] = x.type;
    request.problem.unreduced_bits = bit_length(plain_modulus(self) ? q : p);
    request.problem.scale = modulus_inverse(p, q);
    request.third_type = addend_type(addend);
    const transformer *runner;
    division_rows rows = {.remainders = rows_at_residue(remainders, i % remainder_residues(self)),
                          .dividends = rows_at_residue(x.rows, i),
                          .addends = rows_at_residue(addend.rows.rows, i),
                          .quotients = rows_at_residue(out.rows, i),
                          .added_components = addend.added_components};
    RMK_TRY(plan_transformer(plan, &request, &runner));
    RMK_TRY(transformer_divide(runner, &rows, count, &plan->scratch.signals));
  }
  return RMK_OK;
}

rmk_status division_run(const division *self, typed_rows x, division_addend addend, typed_rows out,
                        size_t count) {
  if (self->in_ntt_form)
    return divide_in_ntt_form(self, x, addend, out, count);
  const poly_call *call = self->call;
  program kernels = program_of(self, x.type, addend_type(addend), out.type);
  return LAUNCH(call->job.engine, &kernels, "divide_coefficients", elementwise_grid(call, self->level, count),
                ARG_ROWS(x.rows), ARG_ROWS(addend.rows.rows), ARG_UINT(addend.added_components),
                ARG_ROWS(out.rows), ARG(call->plan->scratch.constants.memory), ARG_UINT(self->level));
}
