#include "poly/methods/multiplier.h"

#include "device/fft/fft.h"
#include "poly/math/constants.h"
#include "poly/methods/recipe_check.h"
#include <stdatomic.h>
#include <stdlib.h>

rmk_status multiplier_create(rmk_engine *engine, const poly_problem *problem, const poly_recipe *recipe,
                             multiplier **created) {
  static atomic_uint_fast64_t serials;
  multiplier *self;
  RMK_TRY(ALLOCATE(self, 1));
  *self =
      (multiplier){.set = {.engine = engine, .problem = *problem, .recipe = *recipe}, .serial = ++serials};
  product_constants constants = constants_of(recipe, problem);
  rmk_status status = recipe->method->build(self);
  constants.points = (cl_uint)self->points;
  constants.packing = self->packing;
  if (self->batches_transforms)
    constants.scale.real = 1 / (double)self->points;
  if (status == RMK_OK)
    status = buffer_upload(engine, &self->set.constants, &constants, sizeof constants);
  if (status != RMK_OK) {
    multiplier_destroy(self);
    return status;
  }
  *created = self;
  return RMK_OK;
}

void multiplier_destroy(multiplier *self) {
  if (!self)
    return;
  kernel_set_release(&self->set);
  buffer_release(&self->spectra[0]);
  buffer_release(&self->spectra[1]);
  buffer_release(&self->sums);
  free(self);
}

static size_t signals_in_row(const multiplier *self, int index) {
  return index == SUMS ? self->set.recipe.out_limbs : self->set.recipe.limbs[index];
}

size_t multiplier_row_bytes(const multiplier *self, int index) {
  // A batch of transforms may be rounded up to twice its size, and clFFT may want as much again.
  return signals_in_row(self, index) * self->signal_bytes[index] * (self->batches_transforms ? 4 : 1);
}

static rmk_status reserve_signals(multiplier *self, buffer *signals, int index, size_t rows) {
  size_t count = rows * signals_in_row(self, index);
  return buffer_reserve(self->set.engine, signals,
                        (self->batches_transforms ? fft_batch(count) : count) * self->signal_bytes[index]);
}

static rmk_status transform(multiplier *self, const buffer *signals, int index, size_t rows) {
  const method *how = self->set.recipe.method;
  if (!how->transform)
    return RMK_OK;
  return how->transform(self, signals, rows * signals_in_row(self, index), /*inverse=*/index == SUMS);
}

bool multiplier_needs_spectra(const multiplier *self, int side, bool splits_sums) {
  const kernel_set *set = &self->set;
  if (set->problem.in_ntt_form[side] || set->recipe.has_no_spectra)
    return false;
  return set->problem.is_shared[side] || set->recipe.is_apart[side] || !set->recipe.one_kernel || splits_sums;
}

rmk_status multiplier_make_spectra(multiplier *self, int side, device_rows operand, size_t rows,
                                   buffer *spectra, cl_mem violations) {
  RMK_TRY(reserve_signals(self, spectra, side, rows));
  if (self->set.recipe.one_kernel)
    return self->set.recipe.method->make_spectra(self, side, operand, rows, spectra->memory, violations);
  RMK_TRY(LAUNCH(self->set.engine, &self->set.kernels, "load",
                 grid_of(self->set.engine, self->signal_items[side], rows, 1), ARG_UINT(side),
                 ARG_ROWS(operand), ARG(spectra->memory), ARG_TABLES(&self->set), ARG(violations)));
  return transform(self, spectra, side, rows);
}

static rmk_status multiply(multiplier *self, const product_batch *batch) {
  if (self->set.recipe.method->multiply)
    return self->set.recipe.method->multiply(self, batch);
  return LAUNCH(self->set.engine, &self->set.kernels, "multiply_pointwise",
                grid_of(self->set.engine, self->points, batch->pairs.count, 1),
                ARG(batch->operands[0].memory), ARG(batch->operands[1].memory), ARG(batch->pairs),
                ARG(self->sums.memory), ARG(self->set.constants.memory));
}

static rmk_status store(multiplier *self, const product_batch *batch) {
  return LAUNCH(self->set.engine, &self->set.kernels, "store",
                grid_of(self->set.engine, self->signal_items[SUMS], batch->pairs.count, 1),
                ARG(self->sums.memory), ARG_ROWS(batch->result), ARG_TABLES(&self->set),
                ARG(batch->violations));
}

rmk_status multiplier_run(multiplier *self, const product_batch *batch) {
  if (self->set.recipe.one_kernel && batch->last_terms && !batch->pairs.resume)
    return self->set.recipe.method->multiply_rows(self, batch);
  RMK_TRY(reserve_signals(self, &self->sums, SUMS, batch->pairs.count));
  RMK_TRY(multiply(self, batch));
  if (!batch->last_terms || self->set.problem.out_in_ntt_form)
    return RMK_OK;
  RMK_TRY(transform(self, &self->sums, SUMS, batch->pairs.count));
  return store(self, batch);
}

rmk_status multiplier_run_row_by_row(multiplier *self, const device_rows rows[3], size_t count,
                                     cl_mem violations) {
  product_batch batch = {
      .operands = {rows[0], rows[1]},
      .result = rows[2],
      .pairs =
          {.count = (cl_uint)count, .rank = 1, .terms = 1, .extent = {(cl_uint)count}, .stride = {{1}, {1}}},
      .last_terms = true,
      .violations = violations,
  };
  for (int side = 0; side < 2; side++) {
    batch.is_ready[side] = self->set.problem.in_ntt_form[side];
    if (!multiplier_needs_spectra(self, side, /*splits_sums=*/false))
      continue;
    RMK_TRY(multiplier_make_spectra(self, side, rows[side], count, &self->spectra[side], violations));
    batch.operands[side].memory = self->spectra[side].memory;
    batch.is_ready[side] = true;
  }
  return multiplier_run(self, &batch);
}

static rmk_status run_one_row(void *self, const device_rows rows[3], cl_mem violations) {
  return multiplier_run_row_by_row(self, rows, 1, violations);
}

rmk_status multiplier_create_checked(rmk_engine *engine, const poly_problem *problem,
                                     const poly_recipe *recipe, multiplier **created) {
  multiplier *self;
  bool passes = false;
  RMK_TRY(multiplier_create(engine, problem, recipe, &self));
  recipe_trial trial = {.set = &self->set, .by = TIMES_OPERAND, .run = run_one_row, .owner = self};
  rmk_status status = recipe_check(&trial, &passes);
  *created = status == RMK_OK && passes ? self : NULL;
  if (!*created)
    multiplier_destroy(self);
  return status;
}
