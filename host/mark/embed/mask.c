#include "mark/embed/mask.h"

#include <float.h>
#include <math.h>

#define TEXTURED 0.5 // the mean texture of an image that is not at all smooth

// Where there are two tiles.
#define COARSE_BUDGET 0.6          // the coarse one gets at most this much of the budget
#define KEPT_BY_INTERPOLATION 0.65 // of the coarse one's power, on its way to the fine one's plane

// The mean square that rounding to whole levels adds.
static double rounding_error(const mask_rules *rules) { return rules->dithers ? 1.0 / 6 : 1.0 / 12; }

// Of the mark's mean square at strength 1, in levels of 255.
static double budget_of(const mask_rules *rules) {
  return 255.0 * 255.0 / pow(10, rules->psnr / 10) - rounding_error(rules);
}

// Leaves marker->activity, with its margins filled.
static rmk_status measure_activity(rmk_marker *marker, const texture_survey *finer, size_t width,
                                   size_t height) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/embed/mask.cl");
  plane *activity = &marker->activity;
  bool is_careful = marker->rules->mask->heeds_direction_and_scale;
  if (finer)
    plane_swap(activity, &marker->finer_activity);
  RMK_TRY(plane_reserve(engine, activity, width, height));
  RMK_TRY(LAUNCH(engine, &kernels, is_careful ? "measure_least_activity" : "measure_activity",
                 grid_of(engine, divide_up(width, 2), height, 1), ARG_PLANE(&marker->detail),
                 ARG_PLANE(activity)));
  if (finer && is_careful)
    RMK_TRY(LAUNCH(engine, &kernels, "limit_activity", grid_of(engine, width, height, 1),
                   ARG_PLANE(&marker->finer_activity),
                   ARG_INT(1 << (marker->whitened_log_cell - finer->log_cell)), ARG_PLANE(activity)));
  return plane_extend(engine, activity);
}

static const tile_allowance *allowance_for(const mask_rules *rules, const texture_survey *survey) {
  return &rules->allowances[MIN(survey->log_cell, LARGEST_LOG_CELL)];
}

static rmk_status spare_shadows(rmk_marker *marker, const texture_survey *survey) {
  const mask_rules *rules = marker->rules->mask;
  const tile_allowance *allowed = allowance_for(rules, survey);
  program kernels = plane_program(marker->engine, "mark/embed/mask.cl");
  plane_shape cells = survey->texture.shape;
  return LAUNCH(marker->engine, &kernels, "spare_shadows",
                grid_of(marker->engine, (size_t)cells.width + 2 * FILLED_MARGIN, (size_t)cells.height, 1),
                ARG_PLANE(&marker->luma),
                ARG_FLOAT(rules->shadow_relief * allowed->smooth_floor / allowed->steepest_slope),
                ARG_PLANE(&survey->texture));
}

rmk_status mask_survey(rmk_marker *marker, const texture_survey *finer, texture_survey *survey) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/embed/mask.cl");
  survey->log_cell = marker->whitened_log_cell;
  size_t width = divide_up((size_t)marker->detail.shape.width, MASK_CELL),
         height = divide_up((size_t)marker->detail.shape.height, MASK_CELL);
  grid rows = grid_of_rows(engine, width + 2 * FILLED_MARGIN, height, 1);
  RMK_TRY(plane_reserve(engine, &survey->texture, width, height));
  RMK_TRY(plane_reserve_sums(engine, &survey->moments, rows, 2));
  RMK_TRY(measure_activity(marker, finer, width, height));
  RMK_TRY(LAUNCH(engine, &kernels, "find_texture", rows, ARG(marker->activity.data.memory),
                 ARG_PLANE(&survey->texture), ARG(survey->moments.device.memory)));
  if (marker->rules->mask->shadow_relief > 0)
    RMK_TRY(spare_shadows(marker, survey));
  return readback_fetch(engine, &survey->moments);
}

// Of the texture to the power 1 or 2.
static double mean_of(const texture_survey *survey, size_t power) {
  double cells = (double)survey->texture.shape.width * survey->texture.shape.height;
  return readback_sum(&survey->moments, power - 1, 2) / cells;
}

// The mean of (floor + slope * texture)^2.
static double power_of(const texture_survey *survey, double floor, double slope) {
  return floor * floor + 2 * slope * (floor * mean_of(survey, 1)) + slope * slope * mean_of(survey, 2);
}

mask mask_of(const mask_rules *rules, const texture_survey *survey, double strength) {
  const tile_allowance *allowed = allowance_for(rules, survey);
  double mean = mean_of(survey, 1), mean_square = mean_of(survey, 2);
  double smoothness = fmax(1 - mean / TEXTURED, 0);
  double floor = allowed->textured_floor + smoothness * (allowed->smooth_floor - allowed->textured_floor);
  // The power is a quadratic in the slope. This is where it equals the budget.
  double cross = floor * mean, spare = budget_of(rules) - floor * floor;
  double slope =
      fmin(spare / (cross + sqrt(cross * cross + mean_square * spare) + 1e-9), allowed->steepest_slope);
  double power = power_of(survey, floor, slope);
  double gain = strength > 0 ? strength : 1;
  return (mask){.survey = survey,
                .floor = gain * floor,
                .slope = gain * slope,
                .peak = allowed->peak,
                .texture = mean,
                .error = gain * gain * power + rounding_error(rules)};
}

static mask scaled(mask amplitude, double power, double rounding) {
  double gain = sqrt(power / (amplitude.error - rounding));
  amplitude.floor *= gain;
  amplitude.slope *= gain;
  amplitude.error = power + rounding;
  return amplitude;
}

mask mask_flattened(const mask *model, double kept_slope, double power) {
  mask flatter = *model;
  flatter.slope *= kept_slope;
  flatter.error = power_of(model->survey, flatter.floor, flatter.slope);
  return scaled(flatter, power, 0);
}

void mask_share_budget(const mask_rules *rules, mask *fine, mask *coarse, double strength) {
  double gain = strength > 0 ? strength : 1, budget = gain * gain * budget_of(rules);
  double rounding = rounding_error(rules);
  double coarse_power = fmin(rules->coarse_share * (coarse->error - rounding), COARSE_BUDGET * budget);
  *coarse = scaled(*coarse, coarse_power / KEPT_BY_INTERPOLATION, rounding);
  *fine = scaled(*fine, fmin(rules->fine_share * (fine->error - rounding), budget - coarse_power), rounding);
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

// The power that is left of a Gaussian pattern of unit power.
static double power_when_clipped(double limit) {
  double inside = erf(limit / sqrt(2)), density = exp(-limit * limit / 2) / sqrt(2 * PI);
  return inside - 2 * limit * density + (1 - inside) * limit * limit;
}

cl_float2 mask_floor_and_slope(const mask *amplitude) {
  double gain = amplitude->peak > 0 ? 1 / sqrt(power_when_clipped(amplitude->peak)) : 1;
  return (cl_float2){{(float)(gain * amplitude->floor), (float)(gain * amplitude->slope)}};
}

rmk_status mask_apply(rmk_marker *marker, const mask *amplitude, pattern source, const plane *mark) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/embed/mask.cl");
  double limit = amplitude->peak;
  cl_float2 floor_and_slope = mask_floor_and_slope(amplitude);
  return LAUNCH(engine, &kernels, "apply_mask", grid_of_strips(engine, mark->shape),
                ARG(marker->tiles.memory), ARG_INT(source.tile), ARG_INT(source.period),
                ARG_FLOAT(source.step), ARG_PLANE(&amplitude->survey->texture), ARG(floor_and_slope),
                ARG_FLOAT(limit > 0 ? limit : FLT_MAX), ARG_PLANE(mark));
}
