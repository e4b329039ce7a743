// Products, tensor products and multiply-adds: a multiplier for each modulus, run on each chunk.
#include "base/array.h"
#include "poly/math/modular.h"
#include "poly/ops/elementwise.h"
#include "poly/ops/magnitude.h"
#include <inttypes.h>
#include <ringmark/ring.h>

#define ADDEND 2            // among the operands
#define TENSOR_COMPONENTS 2 // of each operand of a tensor product
#define TENSOR_PRODUCTS 4   // of polynomials, in one of those

// The rows of an operand whose spectra the multipliers hold.
typedef struct {
  size_t first, count;
} held_rows;

typedef struct {
  poly_call call;
  multiplier *multipliers[MAX_MODULI];
  held_rows held[2];
} product;

static const char *const names[] = {"the first operand", "the second operand"};

static bool has_addend(const batch_job *job) { return job->operand_count > ADDEND; }
static bool is_tensor(const poly_call *call) { return call->components[RESULT] > 1; }

static bool is_in_ntt_form(const rmk_plan_options *options, int side) {
  return (side ? options->b_form : options->a_form) != RMK_COEFFICIENTS;
}

static bool uses_ntt_form(const rmk_plan_options *options) {
  return is_in_ntt_form(options, 0) || is_in_ntt_form(options, 1) || options->out_form != RMK_COEFFICIENTS;
}

static void take_form(poly_problem *problem, const rmk_plan_options *options, const ntt_form *form) {
  // The product has a Montgomery factor from each operand in that form. The scale leaves it the result's own.
  int excess_factors = 0;
  if (options->a_form == RMK_MONTGOMERY)
    excess_factors++;
  if (options->b_form == RMK_MONTGOMERY)
    excess_factors++;
  if (options->out_form == RMK_MONTGOMERY)
    excess_factors--;
  problem->root = form->root;
  problem->log_degree = form->log_degree;
  problem->scale = excess_factors < 0 ? form->montgomery : 0;
  if (excess_factors > 0)
    problem->scale = mod_power(mod_inverse(form->montgomery, problem->modulus), (uint64_t)excess_factors,
                               problem->modulus);
}

static rmk_status measure_operand(const poly_call *call, int side, unsigned *bits) {
  rmk_prepared *operand = call->prepared[side];
  if (!operand)
    return measure_bits(call->job.engine, &call->job.arrays[side], bits);
  if (!operand->measured)
    RMK_TRY(measure_bits(call->job.engine, &operand->stored, &operand->measured_bits));
  operand->measured = true;
  *bits = operand->measured_bits;
  return RMK_OK;
}

// Whether a polynomial of the operand goes into several of the result.
static bool is_shared(const poly_call *call, int side) {
  const batch_shape *shape = &call->job.shape;
  return is_tensor(call) || shape->rows[side] / batch_terms(shape) < shape->rows[RESULT];
}

// The operand that is transformed more often. A prepared one is transformed once for all calls.
static int busier_side(const poly_call *call) {
  if (call->prepared[0])
    return 1;
  if (call->prepared[1])
    return 0;
  return call->job.shape.rows[1] >= call->job.shape.rows[0] ? 1 : 0;
}

// Rounded up to a power of two, so that similar sums share a multiplier. The middle component of a tensor
// product has twice the terms.
static size_t rounded_terms(const poly_call *call) {
  size_t terms = (size_t)1 << log2_up(batch_terms(&call->job.shape));
  return is_tensor(call) ? 2 * terms : terms;
}

static rmk_status find_multipliers(batch_job *job) {
  product *self = job->context;
  const poly_call *call = &self->call;
  const rmk_plan_options *options = &call->plan->options;
  poly_problem problem = {.ring = options->ring,
                          .has_modulus = options->modulus_count > 0,
                          .out_type = job->arrays[RESULT].type,
                          .out_length = array_length(&job->arrays[RESULT]),
                          .busier_side = busier_side(call),
                          .terms = rounded_terms(call),
                          .bounds = {options->a_bound, options->b_bound},
                          .out_in_ntt_form = options->out_form != RMK_COEFFICIENTS};
  for (int side = 0; side < 2; side++) {
    problem.types[side] = job->arrays[side].type;
    problem.in_ntt_form[side] = is_in_ntt_form(options, side);
    problem.is_shared[side] = call->prepared[side] || is_shared(call, side);
    problem.lengths[side] = array_length(&job->arrays[side]);
    if (problem_is_over_integers(&problem) && !problem.bounds[side])
      RMK_TRY(measure_operand(call, side, &problem.measured_bits[side]));
  }
  for (problem.residue = 0; problem.residue < call->level; problem.residue++) {
    problem.modulus = call->plan->moduli[problem.residue];
    if (uses_ntt_form(options))
      take_form(&problem, options, &call->plan->forms[problem.residue]);
    RMK_TRY(plan_multiplier(call->plan, &problem, &self->multipliers[problem.residue]));
  }
  job->checks_ranges = problem.bounds[0] || problem.bounds[1] || problem_is_over_integers(&problem);
  job->cost = self->multipliers[0]->set.recipe.cost * (is_tensor(call) ? TENSOR_PRODUCTS : 1);
  return has_addend(job) ? elementwise_upload_moduli(call, NULL) : RMK_OK;
}

// Whether chunks along this axis cut each sum into several launches.
static bool splits_sums(const batch_job *job, size_t axis) {
  return axis + 1 == job->shape.rank && batch_terms(&job->shape) > 1;
}

// What one multiplier holds for a polynomial of the result, or of a or b.
static size_t signal_bytes(const product *self, const multiplier *runner, int array, bool in_parts) {
  if (array == RESULT) {
    bool keeps_sums = !runner->set.recipe.one_kernel || in_parts;
    return keeps_sums ? multiplier_row_bytes(runner, SUMS) : 0;
  }
  bool keeps_spectra = !self->call.prepared[array] && multiplier_needs_spectra(runner, array, in_parts);
  return keeps_spectra ? multiplier_row_bytes(runner, array) : 0;
}

static size_t working_bytes(const batch_job *job, size_t axis, int array) {
  const product *self = job->context;
  if (array == ADDEND)
    return 0;
  size_t bytes = 0;
  for (size_t i = 0; i < self->call.level; i++)
    bytes += signal_bytes(self, self->multipliers[i], array, splits_sums(job, axis));
  bytes *= self->call.components[array];
  if (array == RESULT && has_addend(job))
    bytes += job->row_bytes[RESULT]; // the products, before the addend is added
  return bytes;
}

// The first chunk transforms all of a prepared operand, unless an earlier call has.
static rmk_status bind_prepared(const product *self, job_slot *slot, int side, size_t residue,
                                product_batch *batch) {
  multiplier *runner = self->multipliers[residue];
  prepared_spectra *spectra = &self->call.prepared[side]->spectra[side][residue];
  if (spectra->serial != runner->serial) {
    device_rows rows;
    RMK_TRY(call_open(&self->call, slot, side, residue, &rows));
    RMK_TRY(multiplier_make_spectra(runner, side, rows,
                                    self->call.job.shape.rows[side] * self->call.components[side],
                                    &spectra->signals, batch->violations));
    spectra->serial = runner->serial;
  }
  batch->operands[side].memory = spectra->signals.memory;
  batch->is_ready[side] = true;
  batch->pairs.first_row[side] = (cl_uint)slot->chunk.first_rows[side];
  return RMK_OK;
}

// Points the batch at an operand's rows or spectra.
static rmk_status bind_operand(const product *self, job_slot *slot, int side, size_t residue,
                               product_batch *batch) {
  multiplier *runner = self->multipliers[residue];
  const batch_chunk *chunk = &slot->chunk;
  batch->is_ready[side] = runner->set.problem.in_ntt_form[side];
  if (!multiplier_needs_spectra(runner, side, splits_sums(&self->call.job, chunk->axis)))
    return call_open(&self->call, slot, side, residue, &batch->operands[side]);
  if (self->call.prepared[side])
    return bind_prepared(self, slot, side, residue, batch);
  bool is_held =
      self->held[side].first == chunk->first_rows[side] && self->held[side].count == chunk->rows[side];
  if (!is_held) {
    device_rows rows;
    RMK_TRY(call_open(&self->call, slot, side, residue, &rows));
    RMK_TRY(multiplier_make_spectra(runner, side, rows, chunk->rows[side] * self->call.components[side],
                                    &runner->spectra[side], batch->violations));
  }
  batch->operands[side].memory = runner->spectra[side].memory;
  batch->is_ready[side] = true;
  return RMK_OK;
}

static rmk_status add_to_products(const poly_call *call, job_slot *slot, device_rows products) {
  const batch_job *job = &call->job;
  combination sum = {.terms = {{products, job->arrays[RESULT].type}, {.type = job->arrays[ADDEND].type}},
                     .pairs = chunk_pairing(&job->shape, &slot->chunk, RESULT, ADDEND),
                     .result.type = job->arrays[RESULT].type,
                     .residues = call->level,
                     .count = slot->chunk.rows[RESULT]};
  RMK_TRY(call_open(call, slot, ADDEND, 0, &sum.terms[1].rows));
  RMK_TRY(call_open(call, slot, RESULT, 0, &sum.result.rows));
  return elementwise_combine(call, &sum);
}

static rmk_status multiply_chunk(batch_job *job, job_slot *slot) {
  product *self = job->context;
  const poly_call *call = &self->call;
  const batch_chunk *chunk = &slot->chunk;
  size_t count = chunk->rows[RESULT] * call->components[RESULT];
  device_rows products;
  if (has_addend(job))
    RMK_TRY(call_scratch(call, &call->plan->scratch.sums, job->arrays[RESULT].type, count, call->level,
                         &products));
  else
    RMK_TRY(call_open(call, slot, RESULT, 0, &products));
  for (size_t residue = 0; residue < call->level; residue++) {
    product_batch batch = {.result = rows_at_residue(products, residue),
                           .pairs = chunk_pairing(&job->shape, chunk, 0, 1),
                           .last_terms = chunk->has_last_terms,
                           .violations = slot->violations.memory};
    batch.pairs.count = (cl_uint)count;
    batch.pairs.tensor = is_tensor(call);
    RMK_TRY(bind_operand(self, slot, 0, residue, &batch));
    RMK_TRY(bind_operand(self, slot, 1, residue, &batch));
    RMK_TRY(multiplier_run(self->multipliers[residue], &batch));
  }
  for (int side = 0; side < 2; side++)
    self->held[side] = (held_rows){chunk->first_rows[side], chunk->rows[side]};
  return has_addend(job) && chunk->has_last_terms ? add_to_products(call, slot, products) : RMK_OK;
}

static rmk_status explain_violation(const batch_job *job, const batch_chunk *chunk, int array,
                                    size_t polynomial) {
  const product *self = job->context;
  size_t row = self->call.plan->first_rows[array] + chunk->first_rows[array] +
               polynomial / self->call.components[array];
  if (array == RESULT)
    return FAIL(RMK_ERROR_RANGE,
                "row %zu (from 0) of the result has a coefficient that overflows int64; give a modulus", row);
  uint64_t bound = self->multipliers[0]->set.problem.bounds[array];
  return FAIL(RMK_ERROR_RANGE,
              "row %zu (from 0) of %s has a coefficient outside the declared [-%" PRIu64 ", %" PRIu64 ")",
              row, names[array], bound, bound);
}

static const operation multiplication = {.prepare = find_multipliers,
                                         .working_bytes = working_bytes,
                                         .enqueue = multiply_chunk,
                                         .explain_violation = explain_violation,
                                         .in_place = true};

// For a product that has no modulus.
static rmk_status choose_type(const rmk_plan_options *options, rmk_type a, rmk_type b, rmk_type *type) {
  *type = RMK_INT64;
  if (type_is_integer(a) && type_is_integer(b))
    return RMK_OK;
  if (options->a_bound || options->b_bound) {
    int side = type_is_integer(a) ? 1 : 0; // the first that is not of integers
    return FAIL(RMK_ERROR_ARGUMENT, "%s is %s, but a bound needs integers", names[side],
                type_name(side ? b : a));
  }
  bool single = type_is_single(a) && type_is_single(b);
  if (type_is_complex(a) || type_is_complex(b))
    *type = single ? RMK_COMPLEX64 : RMK_COMPLEX128;
  else
    *type = single ? RMK_FLOAT32 : RMK_FLOAT64;
  return RMK_OK;
}

// Completes a signature that has only its arrays, checks them, and shapes the result. `components` is of each
// operand.
static rmk_status begin(poly_call *call, rmk_plan *plan, call_signature *signature, size_t components) {
  if (!plan)
    return FAIL(RMK_ERROR_ARGUMENT, "plan is NULL");
  const rmk_plan_options *options = &plan->options;
  bool adds = signature->operands[ADDEND].name != NULL;
  signature->needs_no_modulus = !adds;
  signature->spreads = !components && !adds && !uses_ntt_form(options);
  for (int side = 0; side < 2; side++) {
    call_operand *operand = &signature->operands[side];
    operand->name = names[side];
    operand->shared = components || is_in_ntt_form(options, side) ? SHARED_NEVER : SHARED_IF_SHORT;
    operand->min_components = operand->max_components = components;
    operand->has_terms = options->sum;
    operand->any_length = options->ring == RMK_PLAIN;
  }
  if (options->out_form != RMK_COEFFICIENTS)
    signature->operands[ADDEND].shared = SHARED_NEVER;
  RMK_TRY(call_begin(call, plan, signature));
  const rmk_array *a = signature->operands[0].array, *b = signature->operands[1].array,
                  *c = signature->operands[ADDEND].array;
  if (uses_ntt_form(options))
    RMK_TRY(plan_find_forms(plan, call->level, call->length));
  if (!options->modulus_count)
    RMK_TRY(choose_type(options, a->type, b->type, &call->result.type));
  size_t length = call->length + (options->ring == RMK_PLAIN ? array_length(b) - 1 : 0);
  if (c && array_length(c) != length)
    return FAIL(RMK_ERROR_ARGUMENT, "the addend has %zu coefficients, but the product has %zu",
                array_length(c), length);
  size_t out_components = components ? 2 * components - 1 : NO_COMPONENT_AXIS;
  return call_shape_rows(call, out_components, options->modulus_count ? plan->moduli : NULL, call->level,
                         length);
}

// Spectra that a failed call made may be unfinished, or of an operand that broke its bound.
static void forget_spectra(const poly_call *call) {
  for (int side = 0; side < 2; side++)
    for (size_t i = 0; call->prepared[side] && i < call->level; i++)
      call->prepared[side]->spectra[side][i].serial = 0;
}

static rmk_status multiply(rmk_plan *plan, call_signature *signature, size_t components,
                           const rmk_array *out) {
  product self = {0};
  RMK_TRY(begin(&self.call, plan, signature, components));
  rmk_status status = call_run(&self.call, out, &multiplication, &self);
  if (!job_has_chunks(&self.call.job)) // so nothing has run
    return status;
  const multiplier *first = self.multipliers[0];
  plan_note_run(plan, &self.call.job, &first->set.recipe, first->reason, self.call.level);
  if (status != RMK_OK)
    forget_spectra(&self.call);
  return status;
}

rmk_status rmk_mul(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *out) {
  return multiply(plan, &(call_signature){.operands = {{.array = a}, {.array = b}}}, NO_COMPONENT_AXIS, out);
}

rmk_status rmk_mul_shape(const rmk_plan *plan, const rmk_array *a, const rmk_array *b, rmk_array *out) {
  if (!out)
    return FAIL(RMK_ERROR_ARGUMENT, "out is NULL");
  // All that this can change in the plan is which roots it has at hand.
  return rmk_mul((rmk_plan *)plan, a, b, &(rmk_array){.place = RMK_SHAPE, .data = out});
}

rmk_status rmk_tensor(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *out) {
  return multiply(plan, &(call_signature){.operands = {{.array = a}, {.array = b}}}, TENSOR_COMPONENTS, out);
}

rmk_status rmk_mul_add(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *c,
                       const rmk_array *out) {
  call_signature signature = {.operands = {{.array = a}, {.array = b}, {c, "the addend", .is_addend = true}}};
  return multiply(plan, &signature, NO_COMPONENT_AXIS, out);
}
