#include "mark/planes/blocks.h"

#include <math.h>
#include <string.h>

#define TRIAL_BLOCKS 1000 // enough to know the error to a few percent

// Closest together around 1, which is right for a JPEG of high quality.
static const float gains[TRIAL_GAINS] = {0.5F, 0.75F, 0.95F, 1.2F, 1.6F, 2.4F, 4, 8};

// As in blocks.cl.
typedef struct {
  float steps[64], inverse_steps[64], averages[8][8], averages_across[8][8], spreads[8][8],
      gains[TRIAL_GAINS];
} block_tables;

static block_tables tables_of(const rmk_image *image, int cell) {
  block_tables tables = {0};
  memcpy(tables.gains, gains, sizeof gains);
  for (int i = 0; i < 64; i++) {
    tables.steps[i] = image->quantisers[i];
    tables.inverse_steps[i] = 1 / tables.steps[i];
  }
  for (int frequency = 0; frequency < 8; frequency++)
    for (int pixel = 0; pixel < 8; pixel++) {
      float wave = (float)(cos(PI * (2 * pixel + 1) * frequency / 16) / (frequency ? 2 : sqrt(8)));
      // Among the samples that reach the block. With wider cells those start one early, for interpolation.
      float position = cell > 1 ? ((float)pixel + 0.5F) / (float)cell + 0.5F : (float)pixel;
      tables.averages[pixel / cell][frequency] += wave / (float)cell;
      tables.averages_across[frequency][pixel / cell] += wave / (float)cell;
      for (int sample = 0; sample < 8; sample++)
        tables.spreads[sample][frequency] += wave * fmaxf(1 - fabsf(position - (float)sample), 0);
    }
  return tables;
}

static cl_int2 blocks_in(const rmk_image *image) {
  return (cl_int2){{(cl_int)divide_up(image->width, 8), (cl_int)divide_up(image->height, 8)}};
}

static rmk_status upload_tables(rmk_engine *engine, device_image *target, unsigned log_cell) {
  block_tables tables = tables_of(&target->image, 1 << log_cell);
  return buffer_replace(engine, &target->tables, &tables, sizeof tables);
}

static program program_of(const rmk_engine *engine, unsigned log_cell) {
  if (plane_programs_are_joined(engine) && log_cell == 0)
    return plane_program(engine, "mark/planes/blocks.cl"); // joined.cl holds this variant
  program kernels = plane_variant(engine, "mark/planes/blocks.cl");
  program_define(&kernels, "CELL", 1 << log_cell);
  return kernels;
}

// As four arguments of a kernel.
#define ARG_BLOCKS(source, size)                                                                             \
  ARG((source)->view.memory), ARG_AS(cl_ulong, (source)->image.stride), ARG(size),                           \
      ARG((source)->tables.memory)

rmk_status blocks_reduce(rmk_engine *engine, device_image *source, unsigned log_cell, const plane *luma) {
  program kernels = program_of(engine, log_cell);
  cl_int2 size = blocks_in(&source->image);
  size_t rows = (size_t)(engine->traits.gpu_shape ? luma->shape.height : size.s[1]);
  RMK_TRY(upload_tables(engine, source, log_cell));
  return LAUNCH(engine, &kernels, "reduce_blocks", grid_of_rows(engine, (size_t)luma->shape.width, rows, 1),
                ARG_BLOCKS(source, size), ARG_PLANE(luma));
}

rmk_status blocks_try_gains(rmk_engine *engine, device_image *target, unsigned log_cell) {
  program kernels = program_of(engine, log_cell);
  cl_int2 size = blocks_in(&target->image);
  int step = (int)sqrt((double)size.s[0] * size.s[1] / TRIAL_BLOCKS);
  step = MAX(MIN(step, MIN(size.s[0], size.s[1])), 1);
  grid rows = grid_of_rows(engine, 8 * (size_t)(size.s[0] / step), (size_t)(size.s[1] / step), TRIAL_GAINS);
  RMK_TRY(upload_tables(engine, target, log_cell));
  RMK_TRY(plane_reserve_sums(engine, &target->errors, rows, TRIAL_GAINS));
  RMK_TRY(LAUNCH(engine, &kernels, "try_gains", rows, ARG_BLOCKS(target, size), ARG_PLANE(&target->mark),
                 ARG_INT(step), ARG(target->errors.device.memory)));
  return readback_fetch(engine, &target->errors);
}

// Interpolates between the two trials around the intended error. The gain goes with the error's square root.
static float gain_for(const readback *trials, double intended_error) {
  size_t above = 1;
  while (above + 1 < TRIAL_GAINS && readback_sum(trials, above, TRIAL_GAINS) < intended_error)
    above++;
  double low = sqrt(readback_sum(trials, above - 1, TRIAL_GAINS)),
         high = sqrt(readback_sum(trials, above, TRIAL_GAINS));
  double share = high > low ? fmin(fmax((sqrt(intended_error) - low) / (high - low), 0), 1) : 1;
  return gains[above - 1] + (float)share * (gains[above] - gains[above - 1]);
}

rmk_status blocks_insert(rmk_engine *engine, device_image *target, unsigned log_cell, double intended_error) {
  program kernels = program_of(engine, log_cell);
  float gain = gain_for(&target->errors, intended_error);
  cl_int2 size = blocks_in(&target->image);
  grid rows = grid_of_rows(engine, 8 * (size_t)size.s[0], (size_t)size.s[1], 1);
  RMK_TRY(plane_reserve_sums(engine, &target->errors, rows, 1));
  return LAUNCH(engine, &kernels, "insert_in_blocks", rows, ARG_BLOCKS(target, size),
                ARG_PLANE(&target->mark), ARG(gain), ARG(target->errors.device.memory));
}
