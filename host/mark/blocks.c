// Images that are a JPEG's quantised blocks.
#include "mark/image.h"

#include <math.h>

#define TRIAL_BLOCKS 1000 // enough to know the error to a few percent

// As in blocks.cl.
typedef struct {
  float steps[64], averages[8][8], spreads[8][8];
} block_tables;

static block_tables tables_of(const rmk_image *image, int cell) {
  block_tables tables = {0};
  for (int i = 0; i < 64; i++)
    tables.steps[i] = image->quantisers[i];
  for (int frequency = 0; frequency < 8; frequency++)
    for (int pixel = 0; pixel < 8; pixel++) {
      float wave = (float)(cos(PI * (2 * pixel + 1) * frequency / 16) / (frequency ? 2 : sqrt(8)));
      float position = cell > 1 ? ((float)pixel + 0.5F) / (float)cell + 0.5F : (float)pixel;
      tables.averages[pixel / cell][frequency] += wave / (float)cell;
      for (int sample = 0; sample < 8; sample++)
        tables.spreads[sample][frequency] += wave * fmaxf(1 - fabsf(position - (float)sample), 0);
    }
  return tables;
}

static cl_int2 blocks_in(const rmk_image *image) {
  return (cl_int2){{(cl_int)divide_up(image->width, 8), (cl_int)divide_up(image->height, 8)}};
}

rmk_status blocks_reduce(rmk_engine *engine, device_image *source, unsigned log_cell, const plane *luma) {
  block_tables tables = tables_of(&source->image, 1 << log_cell);
  cl_int2 size = blocks_in(&source->image);
  source->kernels = (program){.file = "mark/blocks.cl"};
  program_define(&source->kernels, "CELL", 1 << log_cell);
  RMK_TRY(buffer_upload(engine, &source->tables, &tables, sizeof tables));
  return LAUNCH(engine, &source->kernels, "reduce", grid_of_rows(engine, (size_t)size.s[1], 1),
                ARG(source->view.memory), ARG_AS(cl_ulong, source->image.stride), ARG(size),
                ARG(source->tables.memory), ARG(luma->data.memory), ARG(luma->shape));
}

// Coarse steps swallow a faint mark and overshoot on a stronger one, so the gain is found by trial.
static rmk_status find_gain(rmk_engine *engine, device_image *target, const plane *mark,
                            double intended_error, buffer *errors, float *gain) {
  static const cl_float8 gains = {{0.5F, 0.75F, 0.95F, 1.2F, 1.6F, 2.4F, 4, 8}};
  cl_int2 size = blocks_in(&target->image);
  int step = (int)sqrt((double)size.s[0] * size.s[1] / TRIAL_BLOCKS);
  step = MAX(MIN(step, MIN(size.s[0], size.s[1])), 1);
  size_t rows = (size_t)(size.s[1] / step);
  double results[TRIAL_GAINS];
  RMK_TRY(LAUNCH(engine, &target->kernels, "try_gains", grid_of_rows(engine, rows, TRIAL_GAINS),
                 ARG(target->view.memory), ARG_AS(cl_ulong, target->image.stride), ARG(size),
                 ARG(target->tables.memory), ARG(mark->data.memory), ARG(mark->shape), ARG_INT(step),
                 ARG(gains), ARG(errors->memory)));
  RMK_TRY(download_sums(engine, errors, TRIAL_GAINS, rows, results));
  size_t above = 1;
  while (above + 1 < TRIAL_GAINS && results[above] < intended_error)
    above++;
  double low = sqrt(results[above - 1]), high = sqrt(results[above]);
  double share = high > low ? fmin(fmax((sqrt(intended_error) - low) / (high - low), 0), 1) : 1;
  *gain = gains.s[above - 1] + (float)share * (gains.s[above] - gains.s[above - 1]);
  return RMK_OK;
}

rmk_status blocks_insert(rmk_engine *engine, device_image *target, const plane *mark, double intended_error,
                         buffer *errors) {
  float gain;
  cl_int2 size = blocks_in(&target->image);
  RMK_TRY(find_gain(engine, target, mark, intended_error, errors, &gain));
  return LAUNCH(engine, &target->kernels, "insert", grid_of_rows(engine, (size_t)size.s[1], 1),
                ARG(target->view.memory), ARG_AS(cl_ulong, target->image.stride), ARG(size),
                ARG(target->tables.memory), ARG(mark->data.memory), ARG(mark->shape), ARG(gain),
                ARG(errors->memory));
}
