#include "mark/mask.h"

#include "mark/whiten.h"
#include <math.h>

// At strength 1, in levels of 255.
#define TARGET_PSNR 45.25
#define TEXTURED_FLOOR 0.5 // all that a flat place gets, where other places can carry the mark
#define SMOOTH_FLOOR 0.6   // and where none can; keeps SSIM above 0.99
#define STEEPEST_SLOPE 1.5 // so that a smooth image does not spend its whole budget on a few textured places
#define ROUNDING_ERROR (1.0 / 12)
#define TEXTURED 0.5 // the mean texture of an image that is not at all smooth

rmk_status mask_survey(rmk_marker *marker, device_image *image, unsigned log_cell, texture_survey *survey) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/mask.cl");
  plane *detail = &marker->detail, *activity = &marker->activity;
  survey->log_cell = log_cell;
  RMK_TRY(whiten_image(marker, image, log_cell));
  size_t width = divide_up((size_t)detail->shape.width, MASK_CELL),
         height = divide_up((size_t)detail->shape.height, MASK_CELL);
  grid rows = grid_of_rows(engine, width + 16, height, 1);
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
  double moments[] = {readback_sum(&survey->moments, 0, 2) / cells,
                      readback_sum(&survey->moments, 1, 2) / cells};
  // The slope at which the mean of (floor + slope * texture)^2 uses up the budget.
  double budget = 255.0 * 255.0 / pow(10, TARGET_PSNR / 10) - ROUNDING_ERROR,
         smoothness = fmax(1 - moments[0] / TEXTURED, 0);
  double floor = TEXTURED_FLOOR + smoothness * (SMOOTH_FLOOR - TEXTURED_FLOOR);
  double cross = floor * moments[0], spare = budget - floor * floor;
  double slope = fmin(spare / (cross + sqrt(cross * cross + moments[1] * spare) + 1e-9), STEEPEST_SLOPE);
  double power = floor * floor + 2 * slope * cross + slope * slope * moments[1],
         gain = strength > 0 ? strength : 1;
  return (mask){.survey = survey,
                .floor = gain * floor,
                .slope = gain * slope,
                .texture = moments[0],
                .error = gain * gain * power + ROUNDING_ERROR};
}

rmk_status mask_apply(rmk_marker *marker, const mask *shape, pattern source, const plane *mark) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/mask.cl");
  cl_float2 amplitude = {{(float)shape->floor, (float)shape->slope}};
  return LAUNCH(engine, &kernels, "apply_mask", grid_of_strips(engine, mark->shape),
                ARG(marker->tiles.memory), ARG_INT(source.tile), ARG_INT(source.period),
                ARG_FLOAT(source.step), ARG_PLANE(&shape->survey->texture), ARG(amplitude), ARG_PLANE(mark));
}
