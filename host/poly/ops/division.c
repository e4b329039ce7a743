// The quotient is (x - r) / p, for a remainder r that is x modulo the product p of the divisors, and for BGV
// a multiple of the plain modulus. The convention says which such r is meant. Two divisions in turn take off
// r + p r', so in NTT form that sum is transformed once for both.
#include "poly/ops/division.h"

#include "base/modular.h"
#include "poly/methods/lift_table.h"
#include "poly/plan/tables.h"
#include <inttypes.h>

static switching_rules rules_of(const division *self) {
  return convention_switching(&self->call->plan->options);
}

moduli_span dividend_span(const division *self) {
  size_t all = self->call->plan->options.modulus_count;
  if (!self->by_special)
    return first_moduli(self->level);
  return (moduli_span){0, self->level, all - rules_of(self).special_primes, all};
}

static moduli_span divisor_span(const division *self) {
  moduli_span span = dividend_span(self);
  span.first = quotient_level(self);
  return span;
}

static bool is_montgomery(const division *self) {
  return self->by_special && rules_of(self).keys_carry_factor;
}

uint64_t dividend_factor(const division *self, size_t place) {
  return is_montgomery(self) ? self->call->plan->forms[place].montgomery : 1;
}

static rmk_status check_divisor(const division *self, size_t place) {
  const rmk_plan_options *options = &self->call->plan->options;
  moduli_span all = dividend_span(self);
  uint64_t p = options->moduli[place], t = options->plain_modulus;
  for (size_t row = 0; span_place(all, row) < place; row++)
    if (!modulus_inverse(p, options->moduli[span_place(all, row)]))
      return FAIL(RMK_ERROR_ARGUMENT, "modulus %zu (from 0) shares a factor with modulus %zu, which divides",
                  span_place(all, row), place);
  if (t && !modulus_inverse(p, t))
    return FAIL(RMK_ERROR_ARGUMENT,
                "the plain modulus %" PRIu64 " shares a factor with modulus %zu (from 0), which divides", t,
                place);
  return RMK_OK;
}

rmk_status division_begin(division *self, const poly_call *call, rmk_form form, bool by_special,
                          bool by_last) {
  *self = (division){call, form == RMK_NTT, by_special, by_last, call->level};
  if (by_last && call->level < 2)
    return FAIL(RMK_ERROR_ARGUMENT, "%s has one modulus, so rescaling would leave it none",
                call->signature.operands[0].name);
  if (form == RMK_MONTGOMERY)
    return FAIL(RMK_ERROR_UNSUPPORTED, "a ciphertext in Montgomery form cannot be rescaled or switched: "
                                       "take the factor off with rmk_mul_scalar()");
  moduli_span divisors = divisor_span(self);
  RMK_TRY(call_take_form(call, form, divisors.stop));
  if (by_special) // the key is in NTT form, whatever the ciphertext's
    RMK_TRY(call_take_form(call, RMK_NTT, divisors.stop));
  const rmk_plan_options *options = &call->plan->options;
  if ((by_special || self->in_ntt_form) && (options->ring == RMK_CYCLIC || convention_is_natural(options)))
    return FAIL(RMK_ERROR_UNSUPPORTED,
                "key switching, and rescaling in NTT form, need the negacyclic ring in bit-reversed order");
  for (size_t row = 0; row < span_count(divisors); row++)
    RMK_TRY(check_divisor(self, span_place(divisors, row)));
  return RMK_OK;
}

size_t division_bytes(const division *self) {
  size_t length = self->call->length;
  if (!self->in_ntt_form)
    return 0;
  return span_count(divisor_span(self)) * length * sizeof(uint64_t) +
         self->level * transformer_row_bytes(self->call->job.engine, length);
}

// The divisors' residues start at `first_row`.
static lifting remainder_of(const division *self, size_t first_row) {
  const rmk_plan_options *options = &self->call->plan->options;
  switching_rules rules = rules_of(self);
  moduli_span divisors = divisor_span(self);
  lifting remainder = {.multiple = MAX(options->plain_modulus, 1), .integers = 1};
  residue_run last = {options->moduli, divisors.first, divisors.end - divisors.first, first_row};
  residue_run special = {options->moduli, divisors.resume, divisors.stop - divisors.resume,
                         first_row + last.count};
  lifting_extend(&remainder, special, rules.lowering);
  lifting_extend(&remainder, last, rules.rescaling);
  return remainder;
}

typedef struct {
  char text[TABLE_NAME_SIZE];
} table_name;

static table_name name_of(const division *self, const char *what, rmk_type from, rmk_type to) {
  table_name name = {""};
  append(name.text, sizeof name.text, "%s of a division: level %zu, %d%d, N=%zu, types %d %d", what,
         self->level, self->by_special, self->by_last, self->call->length, from, to);
  return name;
}

static rmk_status divide_coefficients(const division *self, const rebased_rows *rows) {
  lifting remainder = remainder_of(self, quotient_level(self));
  table_name name = name_of(self, "the steps", NO_TYPE, NO_TYPE);
  rebasing map = {.goal = REBASE_TO_QUOTIENTS,
                  .name = name.text,
                  .integers = &remainder,
                  .is_montgomery = is_montgomery(self),
                  .targets = self->call->plan->moduli,
                  .target_count = quotient_level(self)};
  return rebase_run(self->call, &map, rows);
}

static rmk_status find_parts(const division *self, const lifting *remainder, const rebased_rows *rows,
                             device_rows *parts) {
  const poly_call *call = self->call;
  typed_rows divisors = {rows_at_residue(rows->from.rows, quotient_level(self)), rows->from.type};
  RMK_TRY(call_scratch(call, &call->plan->scratch.parts, RMK_UINT64, rows->count, remainder->count, parts));
  RMK_TRY(call_to_coefficients(call, divisor_span(self), divisors, *parts, rows->count));
  if (lifting_is_trivial(remainder) && !is_montgomery(self))
    return RMK_OK;
  table_name name = name_of(self, "the parts", NO_TYPE, NO_TYPE);
  rebasing map = {.goal = REBASE_TO_PARTS,
                  .name = name.text,
                  .integers = remainder,
                  .is_montgomery = is_montgomery(self)};
  typed_rows words = {*parts, RMK_UINT64};
  return rebase_run(call, &map, &(rebased_rows){.from = words, .to = words, .count = rows->count});
}

// With f the dividend's factor, the quotient is (x - f r) / (f p).
static rmk_status find_lifts(const division *self, const transformer *runner, const lifting *remainder,
                             lifted_rows *lifted) {
  rmk_plan *plan = self->call->plan;
  table_name name = name_of(self, "the lifts", runner->request.types[1], runner->request.out_type);
  lifted->table = plan_known_table(plan, name.text);
  if (lifted->table)
    return RMK_OK;
  lift_request lifts = {
      .runner = runner, .moduli = plan->moduli, .span = lifted->span, .integers = remainder};
  for (size_t i = 0; i < quotient_level(self); i++) {
    uint64_t q = plan->moduli[i];
    lifts.factors[i] = dividend_factor(self, i);
    lifts.scales[i] = mod_inverse(mod_multiply(lifts.factors[i], lifting_product(remainder, q), q), q);
  }
  return plan_table(plan, name.text, lift_table_bytes(&lifts), lift_table_fill, &lifts, &lifted->table);
}

static rmk_status divide_in_ntt_form(const division *self, const rebased_rows *rows) {
  rmk_plan *plan = self->call->plan;
  lifting remainder = remainder_of(self, 0);
  lifted_rows lifted = {.integers = 1, .span = first_moduli(quotient_level(self)), .count = rows->count};
  transform_request request = {
      .kind = TRANSFORM_AND_DIVIDE, .types = {RMK_UINT64, rows->from.type}, .out_type = rows->to.type};
  const transformer *runner;
  RMK_TRY(find_parts(self, &remainder, rows, &lifted.parts));
  RMK_TRY(plan_transformer(plan, request, lifted.span, &runner));
  RMK_TRY(find_lifts(self, runner, &remainder, &lifted));
  return transformer_divide(runner, &lifted, rows->from.rows, rows->to.rows, &plan->scratch.signals);
}

rmk_status division_run(const division *self, const rebased_rows *rows) {
  if (self->in_ntt_form)
    return divide_in_ntt_form(self, rows);
  if (!self->by_special || !self->by_last)
    return divide_coefficients(self, rows);
  // The addend comes between the two divisions.
  division lowering = *self, rescaling = *self;
  lowering.by_last = rescaling.by_special = false;
  rebased_rows lowered = *rows;
  lowered.to = rows->from;
  RMK_TRY(divide_coefficients(&lowering, &lowered));
  return divide_coefficients(&rescaling,
                             &(rebased_rows){.from = rows->from, .to = rows->to, .count = rows->count});
}
