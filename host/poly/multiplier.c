#include "poly/multiplier.h"

#include "device/fft.h"
#include "poly/constants.h"
#include <stdatomic.h>
#include <stdlib.h>

rmk_status multiplier_create(rmk_engine *engine, const problem *task, const recipe *way,
                             multiplier **created) {
  static atomic_uint_fast64_t serials;
  multiplier *self;
  RMK_TRY(ALLOCATE(self, 1));
  *self = (multiplier){.engine = engine, .serial = ++serials, .task = *task, .way = *way};
  product_constants constants = constants_of(way, task);
  rmk_status status = way->method->build(self);
  constants.points = (cl_uint)self->points;
  constants.packing = self->packing;
  if (status == RMK_OK)
    status = buffer_upload(engine, &self->constants, &constants, sizeof constants);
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
  buffer *buffers[] = {&self->constants, &self->table, &self->spectra[0], &self->spectra[1], &self->sums};
  for (size_t i = 0; i < COUNT_OF(buffers); i++)
    buffer_release(buffers[i]);
  free(self);
}

void multiplier_define_exact(multiplier *self, const char *file, bool padded) {
  const problem *task = &self->task;
  const recipe *way = &self->way;
  program *kernels = &self->kernels;
  kernels->file = file;
  program_define(kernels, "ARITHMETIC", way->arithmetic);
  program_define(kernels, "LANES", way->lanes);
  program_define(kernels, "MODULUS", recipe_modulus_kind(way, task));
  program_define(kernels, "A_FORMAT", problem_format(task, 0));
  program_define(kernels, "B_FORMAT", problem_format(task, 1));
  program_define(kernels, "A_LIMBS", way->limbs[0]);
  program_define(kernels, "B_LIMBS", way->limbs[1]);
  program_define(kernels, "CHANNELS", way->channels);
  program_define(kernels, "PADDED", padded);
  program_define_word(kernels, "OUT_TYPE", task->out_type == RMK_UINT32 ? "uint" : "ulong");
}

static size_t planes_in_row(const multiplier *self, int index) {
  return index == SUMS ? self->way.channels : self->way.limbs[index];
}

size_t multiplier_row_bytes(const multiplier *self, int index) {
  // A batch of transforms may be rounded up to twice its size, and clFFT may want as much again.
  return planes_in_row(self, index) * self->plane_bytes[index] * (self->batches_transforms ? 4 : 1);
}

static rmk_status reserve_planes(multiplier *self, buffer *planes, int index, size_t rows) {
  size_t count = rows * planes_in_row(self, index);
  return buffer_reserve(self->engine, planes,
                        (self->batches_transforms ? fft_batch(count) : count) * self->plane_bytes[index]);
}

static rmk_status transform(multiplier *self, const buffer *planes, int index, size_t rows) {
  const method *how = self->way.method;
  return how->transform ? how->transform(self, planes, rows * planes_in_row(self, index), index == SUMS)
                        : RMK_OK;
}

rmk_status multiplier_make_spectra(multiplier *self, int side, device_rows operand, size_t rows,
                                   buffer *spectra, cl_mem faults) {
  RMK_TRY(reserve_planes(self, spectra, side, rows));
  if (self->way.one_kernel)
    return fused_make_spectra(self, side, operand, rows, spectra->memory, faults);
  RMK_TRY(LAUNCH(self->engine, &self->kernels, "load",
                 grid_of(self->engine, self->plane_items[side], rows, 1), ARG_UINT(side), ARG(operand.memory),
                 ARG(operand.layout), ARG(spectra->memory), ARG(self->table.memory),
                 ARG(self->constants.memory), ARG(faults)));
  return transform(self, spectra, side, rows);
}

static rmk_status multiply(multiplier *self, const product_batch *batch) {
  if (self->way.method->multiply)
    return self->way.method->multiply(self, batch);
  return LAUNCH(self->engine, &self->kernels, "multiply_pointwise",
                grid_of(self->engine, self->points, batch->rows, 1), ARG(batch->spectra[0]),
                ARG(batch->spectra[1]), ARG(batch->pairs), ARG(self->sums.memory),
                ARG(self->constants.memory));
}

static rmk_status store(multiplier *self, const product_batch *batch) {
  return LAUNCH(self->engine, &self->kernels, "store",
                grid_of(self->engine, self->plane_items[SUMS], batch->rows, 1), ARG(self->sums.memory),
                ARG(batch->result.memory), ARG(batch->result.layout), ARG(self->table.memory),
                ARG(self->constants.memory), ARG(batch->faults));
}

rmk_status multiplier_run(multiplier *self, const product_batch *batch) {
  if (self->way.one_kernel && batch->last_terms && !batch->pairs.resume)
    return fused_multiply_rows(self, batch);
  RMK_TRY(reserve_planes(self, &self->sums, SUMS, batch->rows));
  RMK_TRY(multiply(self, batch));
  if (!batch->last_terms)
    return RMK_OK;
  RMK_TRY(transform(self, &self->sums, SUMS, batch->rows));
  return store(self, batch);
}
