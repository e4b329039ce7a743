#include "poly/ops/switching.h"

#include "base/modular.h"
#include "poly/methods/lift_table.h"
#include "poly/plan/tables.h"
#include <stdlib.h>

#define TRANSFORM_COST 10.0 // rough operations for a coefficient in one stage
// One kernel has a group for each ciphertext and prime. Below so many for each core, the digits get their
// own.
#define MIN_GROUPS_FOR_CORE 2

// Some ciphertexts on their way to their sums.
typedef struct {
  typed_rows ciphertexts;
  size_t count;
  device_rows sums; // two for each key of each ciphertext
  lifting digits;
} switch_batch;

static size_t components_of(const key_switch *self) { return self->call.components[0]; }
static size_t digit_count(const key_switch *self) {
  return divide_up(self->call.level, self->primes_per_digit);
}
static size_t sum_residues(const key_switch *self) { return span_count(dividend_span(&self->lowering)); }
static bool substitutes_first(const key_switch *self) {
  return self->rotations && self->rules.substitutes_first;
}

// Whether the sums of so many ciphertexts, for one key, are made in one kernel.
static bool accumulates(const key_switch *self, size_t count) {
  const rmk_engine *engine = self->call.job.engine;
  return transformer_can_accumulate(engine, self->call.length) &&
         count * sum_residues(self) >= MIN_GROUPS_FOR_CORE * engine->info.compute_units;
}

double switching_cost(const key_switch *self) {
  size_t length = self->call.length,
         transforms = sum_residues(self) * (digit_count(self) + 2 * self->key_count);
  return TRANSFORM_COST * (double)(transforms * length * bit_length(length));
}

// Spectra are left out where only a small batch would need them.
size_t switching_bytes(const key_switch *self) {
  const rmk_engine *engine = self->call.job.engine;
  size_t level = self->call.level, length = self->call.length, sums = 2 * self->key_count;
  bool keeps_spectra = self->key_count > 1 || !transformer_can_accumulate(engine, length);
  size_t rows = level + sums * sum_residues(self) * (self->rotations ? 2 : 1);
  if (keeps_spectra)
    rows += (digit_count(self) + 1) * sum_residues(self);
  return rows * length * sizeof(uint64_t) + sums * division_bytes(&self->lowering);
}

static lifting digits_of(const key_switch *self) {
  size_t level = self->call.level, width = self->primes_per_digit;
  lifting digits = {.multiple = 1};
  for (size_t first = 0; first < level; first += width)
    lifting_add_integer(&digits,
                        (residue_run){self->call.plan->moduli, first, MIN(width, level - first), first},
                        self->rules.digits);
  return digits;
}

// The parts of the digits of each ciphertext's last component. `has_zero` is as in rebased_rows.
static rmk_status find_parts(const key_switch *self, const switch_batch *batch, cl_mem has_zero,
                             device_rows *parts) {
  const poly_call *call = &self->call;
  typed_rows last = {rows_from(batch->ciphertexts.rows, components_of(self) - 1), batch->ciphertexts.type};
  last.rows.layout.stride *= (cl_uint)components_of(self);
  RMK_TRY(call_scratch(call, &call->plan->scratch.digits, RMK_UINT64, batch->count, call->level, parts));
  rebased_rows rows = {.from = last, .to = {*parts, RMK_UINT64}, .count = batch->count, .has_zero = has_zero};
  if (self->lowering.in_ntt_form) {
    RMK_TRY(call_to_coefficients(call, first_moduli(call->level), last, *parts, batch->count));
    if (lifting_is_trivial(&batch->digits) && !has_zero)
      return RMK_OK;
    rows.from = rows.to;
  }
  char name[TABLE_NAME_SIZE] = "";
  append(name, sizeof name, "the parts of digits: level %zu, by %zu", call->level, self->primes_per_digit);
  return rebase_run(call, &(rebasing){.goal = REBASE_TO_PARTS, .name = name, .integers = &batch->digits},
                    &rows);
}

// An addend is multiplied by what the division takes off again.
static rmk_status find_lifts(const key_switch *self, const switch_batch *batch, const transformer *runner,
                             switching_rows *rows) {
  rmk_plan *plan = self->call.plan;
  moduli_span span = rows->digits.span;
  char name[TABLE_NAME_SIZE] = "";
  append(name, sizeof name, "the lifts of digits: level %zu, by %zu, %d, N=%zu, kind %d, types %d %d",
         self->call.level, self->primes_per_digit, rows->has_ones, self->call.length, runner->request.kind,
         self->key_type, batch->ciphertexts.type);
  rows->digits.table = plan_known_table(plan, name);
  if (rows->digits.table)
    return RMK_OK;
  lift_request lifts = {runner, plan->moduli, span, &batch->digits, .adds_ones = rows->has_ones};
  for (size_t row = 0; row < span_count(span); row++) {
    size_t place = span_place(span, row);
    lifts.factors[row] = 1;
    lifts.scales[row] = dividend_factor(&self->lowering, place);
    for (size_t special = span.resume; special < span.stop; special++)
      lifts.scales[row] = mod_multiply(lifts.scales[row], plan->moduli[special], plan->moduli[place]);
  }
  return plan_table(plan, name, lift_table_bytes(&lifts), lift_table_fill, &lifts, &rows->digits.table);
}

// Completes `rows`, which has its parts, its sums and `has_ones`.
static rmk_status prepare_sums(const key_switch *self, const switch_batch *batch, transform_kind kind,
                               switching_rows *rows, const transformer **runner) {
  rows->digits.integers = batch->digits.integers + (rows->has_ones ? 1 : 0);
  rows->digits.span = dividend_span(&self->lowering);
  rows->digits.count = batch->count;
  rows->ciphertexts = batch->ciphertexts.rows;
  rows->components = self->lowering.in_ntt_form ? components_of(self) : 0;
  rows->step = 2 * self->key_count;
  transform_request request = {
      .kind = kind, .types = {RMK_UINT64, self->key_type, batch->ciphertexts.type}, .out_type = RMK_UINT64};
  RMK_TRY(plan_transformer(self->call.plan, request, rows->digits.span, runner));
  return find_lifts(self, batch, *runner, rows);
}

static rmk_status sum_by_spectra(const key_switch *self, const switch_batch *batch, switching_rows *rows,
                                 const switching_key *keys, size_t key_count) {
  buffer *spectra = &self->call.plan->scratch.spectra;
  const transformer *runner;
  RMK_TRY(prepare_sums(self, batch, TRANSFORM_DIGITS, rows, &runner));
  RMK_TRY(transformer_make_spectra(runner, rows, spectra));
  return transformer_multiply_spectra(runner, rows, spectra, keys, key_count);
}

// Each row of the result is a row of `from`, by one rotation: `count` rows, by `rotations` from `first` on.
// `from` has a row for each of those, or with `is_shared` one for all of a ciphertext's.
typedef struct {
  size_t first, rotations, count;
  bool is_shared;
} rotated_rows;

// Leaves the rows in scratch memory, and points `rows` there.
static rmk_status rotate(const key_switch *self, typed_rows *rows, rmk_form form, moduli_span span,
                         rotated_rows which) {
  const poly_call *call = &self->call;
  cl_uint rotations = (cl_uint)which.rotations;
  substituted_rows moved = {
      .from = *rows,
      .to.type = RMK_UINT64,
      .from_order = storage_of(call, form),
      .to_order = storage_of(call, form),
      .span = span,
      .count = which.count * rotations,
      .components = 2,
      .by = self->rotations_on_device,
      .first_by = which.first,
      .pairs = {.rank = 2, .extent = {0, rotations}, .stride = {{rotations, 1}, {0, 1}}}};
  if (which.is_shared) {
    moved.pairs.stride[0][0] = 1;
    moved.pairs.stride[0][1] = 0;
  }
  RMK_TRY(call_scratch(call, &call->plan->scratch.moved, RMK_UINT64, 2 * moved.count, span_count(span),
                       &moved.to.rows));
  *rows = moved.to;
  return substitution_run(call, &moved);
}

static rmk_form form_of(const key_switch *self) {
  return self->lowering.in_ntt_form ? RMK_NTT : RMK_COEFFICIENTS;
}

// The sums for one of the keys.
static rmk_status sum_alone(const key_switch *self, switch_batch batch, size_t key) {
  if (substitutes_first(self))
    RMK_TRY(rotate(self, &batch.ciphertexts, form_of(self), first_moduli(self->call.level),
                   (rotated_rows){.first = key, .rotations = 1, .count = batch.count}));
  switching_rows rows = {.sums = rows_from(batch.sums, 2 * key)};
  RMK_TRY(find_parts(self, &batch, NULL, &rows.digits.parts));
  if (!accumulates(self, batch.count))
    return sum_by_spectra(self, &batch, &rows, &(switching_key){self->keys[key], 1, 1}, 1);
  const transformer *runner;
  RMK_TRY(prepare_sums(self, &batch, TRANSFORM_AND_ACCUMULATE, &rows, &runner));
  return transformer_accumulate(runner, &rows, self->keys[key]);
}

// Where the automorphism comes first, ntt_keys.cl makes each rotation's digits from the ciphertext's own.
// That is exact unless a part is zero, which is its own negative. So this also says whether one is.
static rmk_status find_shared_parts(const key_switch *self, const switch_batch *batch, device_rows *parts,
                                    bool *can_share) {
  rmk_engine *engine = self->call.job.engine;
  buffer *flag = &self->call.plan->scratch.flag;
  cl_uint has_zero = 0;
  if (substitutes_first(self)) {
    RMK_TRY(buffer_fill(engine, flag, 0, sizeof has_zero));
    RMK_TRY(find_parts(self, batch, flag->memory, parts));
    RMK_TRY(buffer_download(engine, flag, 0, &has_zero, sizeof has_zero));
  } else {
    RMK_TRY(find_parts(self, batch, NULL, parts));
  }
  *can_share = !has_zero;
  return RMK_OK;
}

static rmk_status sum_hoisted(const key_switch *self, const switch_batch *batch, device_rows parts) {
  switching_rows rows = {.digits.parts = parts, .has_ones = substitutes_first(self), .sums = batch->sums};
  switching_key *keys;
  RMK_TRY(ALLOCATE(keys, self->key_count));
  for (size_t i = 0; i < self->key_count; i++) {
    substitution by = rows.has_ones ? self->rotations[i] : substitution_of_shift(&self->call, 0);
    keys[i] = (switching_key){self->keys[i], by.power, by.inverse};
  }
  rmk_status status = sum_by_spectra(self, batch, &rows, keys, self->key_count);
  free(keys);
  return status;
}

static rmk_status make_sums(const key_switch *self, const switch_batch *batch) {
  bool can_share = false;
  device_rows parts;
  if (self->key_count > 1)
    RMK_TRY(find_shared_parts(self, batch, &parts, &can_share));
  if (can_share)
    return sum_hoisted(self, batch, parts);
  for (size_t key = 0; key < self->key_count; key++)
    RMK_TRY(sum_alone(self, *batch, key));
  return RMK_OK;
}

rmk_status switching_run(const key_switch *self, typed_rows ciphertexts, typed_rows out, size_t count) {
  const poly_call *call = &self->call;
  moduli_span span = dividend_span(&self->lowering);
  switch_batch batch = {.ciphertexts = ciphertexts, .count = count, .digits = digits_of(self)};
  rebased_rows lowered = {.from.type = RMK_UINT64, .to = out, .count = 2 * self->key_count * count};
  rotated_rows all = {.rotations = self->key_count, .count = count};
  RMK_TRY(call_scratch(call, &call->plan->scratch.sums, RMK_UINT64, lowered.count, span_count(span),
                       &batch.sums));
  RMK_TRY(make_sums(self, &batch));
  lowered.from.rows = batch.sums;
  if (self->rotations && !substitutes_first(self))
    RMK_TRY(rotate(self, &lowered.from, RMK_NTT, span, all));
  if (!self->lowering.in_ntt_form) {
    RMK_TRY(call_to_coefficients(call, span, lowered.from, batch.sums, lowered.count));
    lowered.from.rows = batch.sums;
    lowered.addend = ciphertexts;
    lowered.added = components_of(self) - 1;
    all.is_shared = true;
    if (self->rotations)
      RMK_TRY(rotate(self, &lowered.addend, RMK_COEFFICIENTS, first_moduli(call->level), all));
  }
  return division_run(&self->lowering, &lowered);
}
