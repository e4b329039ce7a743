// Products, their sums, tensor products and multiply-adds: a multiplier for each modulus, run on each chunk.
// mul_points.c has those of ciphertexts in NTT form.
#include "base/array.h"
#include "poly/ops/magnitude.h"
#include "poly/ops/mul_points.h"
#include <inttypes.h>
#include <ringmark/ring.h>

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

static bool is_in_ntt_form(const rmk_plan_options *options, int side) {
  return (side ? options->b_form : options->a_form) != RMK_COEFFICIENTS;
}

static bool uses_ntt_form(const rmk_plan_options *options) {
  return is_in_ntt_form(options, 0) || is_in_ntt_form(options, 1) || options->out_form != RMK_COEFFICIENTS;
}

static void take_form(poly_problem *problem, const rmk_plan_options *options, const ntt_form *form) {
  problem->root = form->root;
  problem->log_degree = form->log_degree;
  problem->scale = form_scale(form, problem->modulus, product_montgomery_power(options));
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
  return product_is_tensor(call) || shape->rows[side] / batch_terms(shape) < shape->rows[RESULT];
}

// The operand that is transformed more often. A prepared one is transformed once for all calls.
static int busier_side(const poly_call *call) {
  if (call->prepared[0])
    return 1;
  if (call->prepared[1])
    return 0;
  return call->job.shape.rows[1] >= call->job.shape.rows[0] ? 1 : 0;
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
                          .terms = product_rounded_terms(call),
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
  job->cost = self->multipliers[0]->set.recipe.cost * (product_is_tensor(call) ? TENSOR_PRODUCTS : 1);
  return RMK_OK;
}

// Whether chunks along this axis cut each sum into several launches.
static bool splits_sums(const batch_job *job, size_t axis) {
  return axis >= job->shape.sum_axis && batch_terms(&job->shape) > 1;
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
  return array == RESULT ? bytes + product_addend_bytes(job) : bytes;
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

static rmk_status multiply_chunk(batch_job *job, job_slot *slot) {
  product *self = job->context;
  const poly_call *call = &self->call;
  const batch_chunk *chunk = &slot->chunk;
  device_rows products;
  RMK_TRY(product_open(call, slot, &products));
  for (size_t residue = 0; residue < call->level; residue++) {
    product_batch batch = {.result = rows_at_residue(products, residue),
                           .pairs = product_pairing(call, slot),
                           .last_terms = chunk->has_last_terms,
                           .violations = slot->violations.memory};
    RMK_TRY(bind_operand(self, slot, 0, residue, &batch));
    RMK_TRY(bind_operand(self, slot, 1, residue, &batch));
    RMK_TRY(multiplier_run(self->multipliers[residue], &batch));
  }
  for (int side = 0; side < 2; side++)
    self->held[side] = (held_rows){chunk->first_rows[side], chunk->rows[side]};
  return product_close(call, slot, products);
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
    operand->has_terms = options->sum || signature->sum_axis;
    operand->any_length = options->ring == RMK_PLAIN;
  }
  if (options->out_form != RMK_COEFFICIENTS)
    signature->operands[ADDEND].shared = SHARED_NEVER;
  RMK_TRY(call_begin(call, plan, signature));
  const rmk_array *a = signature->operands[0].array, *b = signature->operands[1].array,
                  *c = signature->operands[ADDEND].array;
  if (uses_ntt_form(options))
    RMK_TRY(plan_find_forms(plan, call->level, call->length));
  if (uses_ntt_form(options) && !product_is_of_points(options) && convention_is_natural(options))
    return FAIL(RMK_ERROR_UNSUPPORTED,
                "in natural order, a product has either all or none of its operands and "
                "result in NTT form: transform them first, or take bit-reversed order");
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
  if (points_suit(&self.call))
    return call_run(&self.call, out, &multiplying_points, &self.call);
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

rmk_status rmk_dot(rmk_plan *plan, const rmk_array *a, const rmk_array *b, int axis, const rmk_array *out) {
  call_signature signature = {.operands = {{.array = a}, {.array = b}}, .sum_axis = &axis};
  return multiply(plan, &signature, NO_COMPONENT_AXIS, out);
}

rmk_status rmk_tensor(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *out) {
  return multiply(plan, &(call_signature){.operands = {{.array = a}, {.array = b}}}, TENSOR_COMPONENTS, out);
}

rmk_status rmk_mul_add(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *c,
                       const rmk_array *out) {
  call_signature signature = {.operands = {{.array = a}, {.array = b}, {c, "the addend", .is_addend = true}}};
  return multiply(plan, &signature, NO_COMPONENT_AXIS, out);
}
