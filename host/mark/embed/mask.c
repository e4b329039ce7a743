#include "mark/embed/mask.h"

#include <math.h>

// At strength 1, in levels of 255.
#define TARGET_PSNR 45.25
#define TEXTURED_FLOOR 0.5 // all that a flat place gets, where other places can carry the mark
#define SMOOTH_FLOOR 0.6   // and where none can; keeps SSIM above 0.99
#define STEEPEST_SLOPE 1.5 // so that a smooth image does not spend its whole budget on a few textured places
#define ROUNDING_ERROR (1.0 / 12) // the mean square that rounding to whole levels adds
#define BUDGET (255.0 * 255.0 / pow(10, TARGET_PSNR / 10) - ROUNDING_ERROR) // of the mean squared error
#define TEXTURED 0.5 // the mean texture of an image that is not at all smooth

// Where there are two tiles.
#define SHARED_GAIN 0.8            // each gets at most this much of the power that it would get alone
#define COARSE_SHARE 0.6           // and the coarse one at most this much of the budget
#define KEPT_BY_INTERPOLATION 0.65 // of the coarse one's power, on its way to the fine one's plane

rmk_status mask_survey(rmk_marker *marker, texture_survey *survey) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/embed/mask.cl");
  plane *detail = &marker->detail, *activity = &marker->activity;
  survey->log_cell = marker->whitened_log_cell;
  size_t width = divide_up((size_t)detail->shape.width, MASK_CELL),
         height = divide_up((size_t)detail->shape.height, MASK_CELL);
  grid rows = grid_of_rows(engine, width + 2 * FILLED_MARGIN, height, 1);
  RMK_TRY(plane_reserve(engine, activity, width, height));
  RMK_TRY(plane_reserve(engine, &survey->texture, width, height));
  RMK_TRY(plane_reserve_sums(engine, &survey->moments, rows, 2));
  RMK_TRY(LAUNCH(engine, &kernels, "measure_activity", grid_of(engine, divide_up(width, 2), height, 1),
                 ARG_PLANE(detail), ARG_PLANE(activity)));
  RMK_TRY(plane_extend(engine, activity));
  RMK_TRY(LAUNCH(engine, &kernels, "find_texture", rows, ARG(activity->data.memory),
                 ARG_PLANE(&survey->texture), ARG(survey->moments.device.memory)));
  return readback_fetch(engine, &survey->moments);
}

mask mask_of(const texture_survey *survey, double strength) {
  double cells = (double)survey->texture.shape.width * survey->texture.shape.height;
  double mean = readback_sum(&survey->moments, 0, 2) / cells;
  double mean_square = readback_sum(&survey->moments, 1, 2) / cells;
  double smoothness = fmax(1 - mean / TEXTURED, 0);
  double floor = TEXTURED_FLOOR + smoothness * (SMOOTH_FLOOR - TEXTURED_FLOOR);
  // The mean of (floor + slope * texture)^2 is a quadratic in the slope. This is where it equals the budget.
  double cross = floor * mean, spare = BUDGET - floor * floor;
  double slope = fmin(spare / (cross + sqrt(cross * cross + mean_square * spare) + 1e-9), STEEPEST_SLOPE);
  double power = floor * floor + 2 * slope * cross + slope * slope * mean_square;
  double gain = strength > 0 ? strength : 1;
  return (mask){.survey = survey,
                .floor = gain * floor,
                .slope = gain * slope,
                .texture = mean,
                .error = gain * gain * power + ROUNDING_ERROR};
}

static mask scaled(mask amplitude, double power) {
  double gain = sqrt(power / (amplitude.error - ROUNDING_ERROR));
  amplitude.floor *= gain;
  amplitude.slope *= gain;
  amplitude.error = power + ROUNDING_ERROR;
  return amplitude;
}

void mask_share_budget(mask *fine, mask *coarse, double strength) {
  double gain = strength > 0 ? strength : 1, budget = gain * gain * BUDGET;
  double coarse_power = fmin(SHARED_GAIN * (coarse->error - ROUNDING_ERROR), COARSE_SHARE * budget);
  *coarse = scaled(*coarse, coarse_power / KEPT_BY_INTERPOLATION);
  *fine = scaled(*fine, fmin(SHARED_GAIN * (fine->error - ROUNDING_ERROR), budget - coarse_power));
  fine->error += coarse_power;
}

rmk_status mask_add_coarse(rmk_marker *marker, const mask *amplitude, pattern source, const rmk_image *image,
                           unsigned log_cell, const plane *mark) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/embed/mask.cl");
  RMK_TRY(image_reserve_plane(engine, image, amplitude->survey->log_cell, &marker->coarse_mark));
  RMK_TRY(mask_apply(marker, amplitude, source, &marker->coarse_mark));
  return LAUNCH(
      engine, &kernels, "add_coarse_mark",
      grid_of_samples(engine, (size_t)mark->shape.width + 2 * FILLED_MARGIN, (size_t)mark->shape.height),
      ARG_PLANE(&marker->coarse_mark), ARG_INT(1 << (amplitude->survey->log_cell - log_cell)),
      ARG_PLANE(mark));
}

rmk_status mask_apply(rmk_marker *marker, const mask *amplitude, pattern source, const plane *mark) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/embed/mask.cl");
  cl_float2 floor_and_slope = {{(float)amplitude->floor, (float)amplitude->slope}};
  return LAUNCH(engine, &kernels, "apply_mask", grid_of_strips(engine, mark->shape),
                ARG(marker->tiles.memory), ARG_INT(source.tile), ARG_INT(source.period),
                ARG_FLOAT(source.step), ARG_PLANE(&amplitude->survey->texture), ARG(floor_and_slope),
                ARG_PLANE(mark));
}
