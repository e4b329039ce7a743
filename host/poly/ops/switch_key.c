// rmk_switch_key(). The residues of the last component, as integers, are its digits. Modulo each prime and
// the special one, each digit times its two polynomials of the key is summed. The sums are then divided by
// the special prime.
#include "base/array.h"
#include "poly/ops/division.h"
#include <ringmark/ring.h>

#define KEY 1               // among the operands
#define MAX_COMPONENTS 3    // of the ciphertext, as after a tensor product
#define TRANSFORM_COST 10.0 // rough operations for a coefficient in one stage

typedef struct {
  poly_call call;
  division by_special;
} key_switch;

static rmk_status prepare(batch_job *job) {
  const key_switch *self = job->context;
  size_t level = self->call.level, length = self->call.length;
  job->cost = TRANSFORM_COST * (double)(level * length * bit_length(length)); // of the largest launch
  return division_prepare(&self->by_special);
}

static size_t working_bytes(const batch_job *job, size_t axis, int array) {
  (void)axis;
  const key_switch *self = job->context;
  size_t level = self->call.level, length = self->call.length;
  size_t digits = level * (length * sizeof(uint64_t) + transformer_row_bytes(job->engine, length));
  size_t sum = (level + 1) * length * sizeof(uint64_t) + division_bytes(&self->by_special);
  return array == RESULT ? digits + 2 * sum : 0;
}

// The plan's modulus for a residue of the sums, whose last is the special prime's.
static size_t modulus_of(const key_switch *self, size_t residue) {
  return residue < self->call.level ? residue : self->by_special.by;
}

static rmk_status to_coefficients(const key_switch *self, typed_rows from, device_rows to, size_t residues,
                                  size_t count) {
  rmk_plan *plan = self->call.plan;
  for (size_t i = 0; i < residues; i++) {
    const transformer *inverse;
    transform_request request =
        plan_request(plan, TRANSFORM_INVERSE, modulus_of(self, i), from.type, RMK_UINT64);
    RMK_TRY(plan_transformer(plan, &request, &inverse));
    RMK_TRY(transformer_run(inverse, rows_at_residue(from.rows, i), rows_at_residue(to, i), count,
                            &plan->scratch.signals));
  }
  return RMK_OK;
}

static rmk_status make_digits(const key_switch *self, typed_rows switched, size_t count,
                              device_rows *digits) {
  const poly_call *call = &self->call;
  RMK_TRY(call_scratch(call, &call->plan->scratch.digits, RMK_UINT64, count, call->level, digits));
  if (self->by_special.in_ntt_form)
    return to_coefficients(self, switched, *digits, call->level, count);
  combination reduced = {.terms = {switched},
                         .result = {*digits, RMK_UINT64},
                         .pairs = {.rank = 1, .terms = 1, .stride = {{1}}},
                         .residues = call->level,
                         .count = count};
  return elementwise_combine(call, &reduced);
}

// Both sums modulo one prime. In NTT form, the digit of that prime needs no transform: `switched` has it.
static rmk_status accumulate(const key_switch *self, size_t residue, device_rows digits, typed_rows switched,
                             typed_rows key, device_rows sums, size_t count) {
  rmk_plan *plan = self->call.plan;
  size_t level = self->call.level, modulus = modulus_of(self, residue);
  transform_request request = plan_request(plan, TRANSFORM_AND_ACCUMULATE, modulus, RMK_UINT64, RMK_UINT64);
  request.problem.types[1] = key.type;
  request.problem.terms =
      (size_t)1 << log2_up(self->by_special.by); // as at the top level, to share its kernels
  request.third_type = self->by_special.in_ntt_form ? switched.type : NO_TYPE;
  for (size_t i = 0; i < level; i++)
    request.problem.unreduced_bits = MAX(request.problem.unreduced_bits, bit_length(plan->moduli[i]));
  const transformer *runner;
  digits.layout.stride = digits.layout.length; // the kernel takes each digit as a row
  switching_rows rows = {.digits = digits,
                         .key = rows_at_residue(key.rows, modulus),
                         .own = rows_at_residue(switched.rows, residue),
                         .sums = rows_at_residue(sums, residue),
                         .level = level,
                         .own_digit = residue};
  RMK_TRY(plan_transformer(plan, &request, &runner));
  return transformer_accumulate(runner, &rows, count, &plan->scratch.signals);
}

static rmk_status switch_chunk(batch_job *job, job_slot *slot) {
  const key_switch *self = job->context;
  const poly_call *call = &self->call;
  size_t count = slot->chunk.rows[RESULT], level = call->level;
  division_addend others = {.added_components = call->components[0] - 1};
  typed_rows key, out, sums = {.type = RMK_UINT64};
  device_rows digits;
  RMK_TRY(elementwise_open(call, slot, 0, &others.rows));
  RMK_TRY(elementwise_open(call, slot, KEY, &key));
  RMK_TRY(elementwise_open(call, slot, RESULT, &out));
  RMK_TRY(call_scratch(call, &call->plan->scratch.sums, sums.type, 2 * count, level + 1, &sums.rows));
  // The last component of each ciphertext.
  typed_rows switched = {rows_at_residue(others.rows.rows, others.added_components * level),
                         others.rows.type};
  switched.rows.layout.stride *= (cl_uint)call->components[0];

  RMK_TRY(make_digits(self, switched, count, &digits));
  for (size_t residue = 0; residue <= level; residue++)
    RMK_TRY(accumulate(self, residue, digits, switched, key, sums.rows, count));
  if (!self->by_special.in_ntt_form)
    RMK_TRY(to_coefficients(self, sums, sums.rows, level + 1, 2 * count));
  return division_run(&self->by_special, sums, others, out, 2 * count);
}

static const operation switching = {
    .prepare = prepare, .working_bytes = working_bytes, .enqueue = switch_chunk};

static rmk_status check_key(const poly_call *call, const rmk_array *key) {
  size_t moduli = call->plan->options.modulus_count;
  rmk_array expected = {.rank = 4, .shape = {moduli - 1, 2, moduli, call->length}};
  if (!array_same_shape(key, &expected))
    return FAIL(RMK_ERROR_ARGUMENT, "the key has the shape %s, but with %zu moduli it must be %s",
                array_shape_text(key).text, moduli, array_shape_text(&expected).text);
  return RMK_OK;
}

rmk_status rmk_switch_key(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *key,
                          const rmk_array *out) {
  key_switch self;
  poly_call *call = &self.call;
  call_operand ciphertext = {.array = a,
                             .name = "the ciphertext",
                             .shared = SHARED_NEVER,
                             .min_components = 1,
                             .max_components = MAX_COMPONENTS};
  call_signature signature = {.operands = {ciphertext, {key, "the key", .is_key = true}},
                              .has_special_prime = true};
  RMK_TRY(call_begin(call, plan, &signature));
  RMK_TRY(check_key(call, key));
  RMK_TRY(plan_find_forms(plan, plan->options.modulus_count, call->length));
  RMK_TRY(division_begin(&self.by_special, call, form, call->level, plan->options.modulus_count - 1));
  RMK_TRY(call_shape_rows(call, /*components=*/2, plan->moduli, call->level, call->length));
  return call_run(call, out, &switching, &self);
}
