// rmk_mul(): a multiplier for each modulus, run on each chunk.
#include "base/array.h"
#include "poly/call.h"
#include "poly/magnitude.h"
#include <inttypes.h>

// The rows of an operand whose spectra the multipliers hold.
typedef struct {
  size_t first, count;
} held_rows;

typedef struct {
  ring_call call;
  multiplier *multipliers[MAX_MODULI];
  held_rows held[2];
} product;

static const char *const names[] = {"the first operand", "the second operand"};

static rmk_status measure_operand(const ring_call *call, int side, unsigned *bits) {
  rmk_prepared *operand = call->prepared[side];
  if (!operand)
    return measure_bits(call->work.engine, &call->work.arrays[side], bits);
  if (!operand->measured)
    RMK_TRY(measure_bits(call->work.engine, &operand->stored, &operand->measured_bits));
  operand->measured = true;
  *bits = operand->measured_bits;
  return RMK_OK;
}

static rmk_status find_multipliers(job *work) {
  product *self = work->context;
  const ring_call *call = &self->call;
  const rmk_plan_options *options = &call->plan->options;
  problem task = {.ring = options->ring,
                  .has_modulus = options->modulus_count > 0,
                  .out_type = work->arrays[RESULT].type,
                  .out_length = array_length(&work->arrays[RESULT]),
                  .busier_side =
                      call->prepared[0] || (!call->prepared[1] && work->shape.rows[1] >= work->shape.rows[0]),
                  .terms = (size_t)1 << log2_up(batch_terms(&work->shape)),
                  .bounds = {options->a_bound, options->b_bound}};
  for (int side = 0; side < 2; side++) {
    task.types[side] = work->arrays[side].type;
    task.lengths[side] = array_length(&work->arrays[side]);
    if (problem_is_over_integers(&task) && !task.bounds[side])
      RMK_TRY(measure_operand(call, side, &task.measured_bits[side]));
  }
  for (task.residue = 0; task.residue < call->level; task.residue++) {
    task.modulus = call->plan->moduli[task.residue];
    RMK_TRY(plan_multiplier(call->plan, &task, &self->multipliers[task.residue]));
  }
  work->can_fault = task.bounds[0] || task.bounds[1] || problem_is_over_integers(&task);
  work->cost = self->multipliers[0]->set.way.cost;
  return RMK_OK;
}

static bool is_staged(const job *work, size_t axis, const multiplier *runner) {
  return !runner->set.way.one_kernel || (axis + 1 == work->shape.rank && batch_terms(&work->shape) > 1);
}

// Whether chunks along `axis` have an operand's spectra made beforehand, by a kernel of their own.
static bool needs_spectra(const job *work, size_t axis, const multiplier *runner, int side) {
  bool shared = work->shape.rows[side] / batch_terms(&work->shape) < work->shape.rows[RESULT];
  return shared || is_staged(work, axis, runner);
}

static size_t working_bytes(const job *work, size_t axis, int array) {
  const product *self = work->context;
  size_t bytes = 0;
  for (size_t i = 0; i < self->call.level; i++) {
    const multiplier *runner = self->multipliers[i];
    if (array == RESULT)
      bytes += is_staged(work, axis, runner) ? multiplier_row_bytes(runner, SUMS) : 0;
    else if (!self->call.prepared[array] && needs_spectra(work, axis, runner, array))
      bytes += multiplier_row_bytes(runner, array);
  }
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
    RMK_TRY(multiplier_make_spectra(runner, side, rows, self->call.work.shape.rows[side], &spectra->planes,
                                    batch->faults));
    spectra->serial = runner->serial;
  }
  batch->operands[side].memory = spectra->planes.memory;
  batch->is_ready[side] = true;
  batch->pairs.first_row[side] = (cl_uint)slot->piece.first_rows[side];
  return RMK_OK;
}

// Points the batch at an operand's rows or spectra.
static rmk_status bind_operand(const product *self, job_slot *slot, int side, size_t residue,
                               product_batch *batch) {
  if (self->call.prepared[side])
    return bind_prepared(self, slot, side, residue, batch);
  multiplier *runner = self->multipliers[residue];
  const chunk *piece = &slot->piece;
  if (!needs_spectra(&self->call.work, piece->axis, runner, side))
    return call_open(&self->call, slot, side, residue, &batch->operands[side]);
  if (self->held[side].first != piece->first_rows[side] || self->held[side].count != piece->rows[side]) {
    device_rows rows;
    RMK_TRY(call_open(&self->call, slot, side, residue, &rows));
    RMK_TRY(multiplier_make_spectra(runner, side, rows, piece->rows[side], &runner->spectra[side],
                                    batch->faults));
  }
  batch->operands[side].memory = runner->spectra[side].memory;
  batch->is_ready[side] = true;
  return RMK_OK;
}

static rmk_status multiply_chunk(job *work, job_slot *slot) {
  product *self = work->context;
  const chunk *piece = &slot->piece;
  for (size_t residue = 0; residue < self->call.level; residue++) {
    product_batch batch = {.pairs = chunk_pairing(&work->shape, piece, 0, 1),
                           .rows = piece->rows[RESULT],
                           .last_terms = piece->has_last_terms,
                           .faults = slot->faults.memory};
    RMK_TRY(call_open(&self->call, slot, RESULT, residue, &batch.result));
    RMK_TRY(bind_operand(self, slot, 0, residue, &batch));
    RMK_TRY(bind_operand(self, slot, 1, residue, &batch));
    RMK_TRY(multiplier_run(self->multipliers[residue], &batch));
  }
  for (int side = 0; side < 2; side++)
    self->held[side] = (held_rows){piece->first_rows[side], piece->rows[side]};
  return RMK_OK;
}

static rmk_status explain_fault(const job *work, const chunk *piece, int array, size_t polynomial) {
  const product *self = work->context;
  size_t row = self->call.plan->first_rows[array] + piece->first_rows[array] + polynomial;
  if (array == RESULT)
    return FAIL(RMK_ERROR_RANGE,
                "row %zu (from 0) of the result has a coefficient that overflows int64; give a modulus", row);
  uint64_t bound = self->multipliers[0]->set.task.bounds[array];
  return FAIL(RMK_ERROR_RANGE,
              "row %zu (from 0) of %s has a coefficient outside the declared [-%" PRIu64 ", %" PRIu64 ")",
              row, names[array], bound, bound);
}

static const operation multiplication = {.prepare = find_multipliers,
                                         .working_bytes = working_bytes,
                                         .enqueue = multiply_chunk,
                                         .explain_fault = explain_fault,
                                         .in_place = true};

static rmk_status choose_type(const rmk_plan_options *options, rmk_type a, rmk_type b, rmk_type *type) {
  if (type_is_integer(a) && type_is_integer(b)) {
    *type = options->modulus_count ? *type : RMK_INT64;
    return RMK_OK;
  }
  if (options->modulus_count || options->a_bound || options->b_bound)
    return FAIL(RMK_ERROR_ARGUMENT, "%s is %s, but a modulus or a bound needs integers",
                names[type_is_integer(a)], type_name(type_is_integer(a) ? b : a));
  bool single = type_is_single(a) && type_is_single(b);
  if (type_is_complex(a) || type_is_complex(b))
    *type = single ? RMK_COMPLEX64 : RMK_COMPLEX128;
  else
    *type = single ? RMK_FLOAT32 : RMK_FLOAT64;
  return RMK_OK;
}

static rmk_status begin(ring_call *call, rmk_plan *plan, const rmk_array *a, const rmk_array *b) {
  bool sum = plan && plan->options.sum, plain = plan && plan->options.ring == RMK_PLAIN;
  call_operand operands[] = {{a, names[0], .has_terms = sum},
                             {b, names[1], .has_terms = sum, .any_length = plain}};
  RMK_TRY(call_begin(call, plan, operands, 2));
  RMK_TRY(choose_type(&plan->options, a->type, b->type, &call->result.type));
  return call_shape_rows(call, call->level, array_length(a) + (plain ? array_length(b) - 1 : 0));
}

static void explain(const product *self) {
  const job *work = &self->call.work;
  rmk_plan *plan = self->call.plan;
  const multiplier *first = self->multipliers[0];
  size_t chunks = chunk_count(&work->shape, work->axis, work->step);
  plan->method = first->set.way.name;
  plan->explanation[0] = '\0';
  recipe_describe(&first->set.way, plan->explanation, sizeof plan->explanation);
  append(plan->explanation, sizeof plan->explanation, "; %s%s; %zu chunk%s", first->reason,
         self->call.level > 1 ? " for the first modulus" : "", chunks, chunks > 1 ? "s" : "");
}

// Spectra that a failed call made may be unfinished, or of an operand that broke its bound.
static void forget_spectra(const ring_call *call) {
  for (int side = 0; side < 2; side++)
    for (size_t i = 0; call->prepared[side] && i < call->level; i++)
      call->prepared[side]->spectra[side][i].serial = 0;
}

rmk_status rmk_mul(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *out) {
  product self = {0};
  RMK_TRY(begin(&self.call, plan, a, b));
  rmk_status status = call_run(&self.call, out, &multiplication, &self);
  if (self.call.work.step)
    explain(&self);
  if (status != RMK_OK)
    forget_spectra(&self.call);
  return status;
}

rmk_status rmk_mul_shape(const rmk_plan *plan, const rmk_array *a, const rmk_array *b, rmk_array *out) {
  if (!out)
    return FAIL(RMK_ERROR_ARGUMENT, "out is NULL");
  ring_call call;
  RMK_TRY(begin(&call, (rmk_plan *)plan, a, b)); // which changes nothing in the plan
  call.result.place = out->place;
  call.result.data = out->data;
  *out = call.result;
  return RMK_OK;
}
