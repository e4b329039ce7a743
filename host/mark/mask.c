// How strong the mark is at each place.
#include "mark/marker.h"

#include <math.h>

// At strength 1, in levels of 255.
#define TARGET_PSNR 45.25
#define TEXTURED_FLOOR 0.5 // all that a flat place gets, where other places can carry the mark
#define SMOOTH_FLOOR 0.6   // and where none can; keeps SSIM above 0.99
#define STEEPEST_SLOPE 1.5 // so that a smooth image does not spend its whole budget on a few textured places
#define ROUNDING_ERROR (1.0 / 12)
#define TEXTURED 0.5 // the mean texture of an image that is not at all smooth

static const program kernels = {.file = "mark/mask.cl"};

static rmk_status measure_texture(rmk_marker *marker, plane *texture, double moments[2]) {
  rmk_engine *engine = marker->engine;
  plane *detail = &marker->detail, *activity = &marker->activity;
  size_t width = divide_up((size_t)detail->shape.width, MASK_CELL),
         height = divide_up((size_t)detail->shape.height, MASK_CELL);
  RMK_TRY(plane_reserve(engine, activity, width, height));
  RMK_TRY(plane_reserve(engine, texture, width, height));
  RMK_TRY(buffer_reserve(engine, &marker->results, 2 * height * sizeof(float)));
  RMK_TRY(LAUNCH(engine, &kernels, "measure_activity", grid_of(engine, divide_up(width, 2), height, 1),
                 ARG(detail->data.memory), ARG(detail->shape), ARG(activity->data.memory),
                 ARG(activity->shape)));
  RMK_TRY(plane_extend(engine, activity));
  RMK_TRY(LAUNCH(engine, &kernels, "find_texture", grid_of_rows(engine, height, 1),
                 ARG(activity->data.memory), ARG(texture->data.memory), ARG(texture->shape),
                 ARG(marker->results.memory)));
  RMK_TRY(download_sums(engine, &marker->results, 2, height, moments));
  moments[0] /= (double)(width * height);
  moments[1] /= (double)(width * height);
  return RMK_OK;
}

rmk_status mask_measure(rmk_marker *marker, size_t index, unsigned log_cell, double strength, mask *result) {
  double moments[2];
  RMK_TRY(whiten_image(marker, &marker->images[index], log_cell));
  RMK_TRY(measure_texture(marker, &marker->textures[index], moments));
  // The slope at which the mean of (floor + slope * texture)^2 uses up the budget.
  double budget = 255.0 * 255.0 / pow(10, TARGET_PSNR / 10) - ROUNDING_ERROR,
         smoothness = fmax(1 - moments[0] / TEXTURED, 0);
  double floor = TEXTURED_FLOOR + smoothness * (SMOOTH_FLOOR - TEXTURED_FLOOR);
  double cross = floor * moments[0], spare = budget - floor * floor;
  double slope = fmin(spare / (cross + sqrt(cross * cross + moments[1] * spare) + 1e-9), STEEPEST_SLOPE);
  double power = floor * floor + 2 * slope * cross + slope * slope * moments[1],
         gain = strength > 0 ? strength : 1;
  *result = (mask){.floor = gain * floor,
                   .slope = gain * slope,
                   .log_cell = log_cell,
                   .texture = moments[0],
                   .error = gain * gain * power + ROUNDING_ERROR};
  return RMK_OK;
}

rmk_status mask_insert(rmk_marker *marker, size_t index, pattern source, const mask *shape, double *psnr) {
  rmk_engine *engine = marker->engine;
  device_image *image = &marker->images[index];
  const plane *texture = &marker->textures[index];
  plane *mark = &marker->luma;
  unsigned log_cell = shape->log_cell;
  cl_float2 amplitude = {{(float)shape->floor, (float)shape->slope}};
  RMK_TRY(plane_reserve(engine, mark, divide_up(image->image.width, 1U << log_cell),
                        divide_up(image->image.height, 1U << log_cell)));
  RMK_TRY(LAUNCH(engine, &kernels, "apply_mask", grid_of_strips(engine, mark->shape),
                 ARG(marker->tiles.memory), ARG_INT(source.tile), ARG_INT(source.period),
                 ARG_FLOAT(source.step), ARG(texture->data.memory), ARG(texture->shape), ARG(amplitude),
                 ARG(mark->data.memory), ARG(mark->shape)));
  double error;
  RMK_TRY(image_insert(engine, image, log_cell, mark, shape->error, &marker->results, &error));
  *psnr = 10 * log10(255.0 * 255.0 / error);
  return RMK_OK;
}
