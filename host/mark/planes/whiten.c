#include "mark/planes/whiten.h"

#include "mark/planes/blocks.h"
#include "mark/planes/pixels.h"

// The least energy is what rounding and compression leave in the flattest places.
static const weighting usual_weighting = {.power = 0.75F, .min_energy = 4};

static rmk_status weigh(rmk_marker *marker, weighting how) {
  program filters = plane_program(marker->engine, "mark/planes/whiten.cl");
  cl_float2 pair = {{how.power, how.min_energy}};
  return LAUNCH(marker->engine, &filters, "weigh_detail",
                grid_of_strips(marker->engine, marker->detail.shape), ARG(marker->detail.data.memory),
                ARG(pair), ARG_PLANE(&marker->whitened));
}

static rmk_status filter_luma(rmk_marker *marker) {
  rmk_engine *engine = marker->engine;
  program filters = plane_program(engine, "mark/planes/whiten.cl");
  plane *luma = &marker->luma;
  RMK_TRY(plane_reserve(engine, &marker->detail, (size_t)luma->shape.width, (size_t)luma->shape.height));
  RMK_TRY(plane_reserve(engine, &marker->whitened, (size_t)luma->shape.width, (size_t)luma->shape.height));
  RMK_TRY(plane_extend(engine, luma));
  RMK_TRY(LAUNCH(engine, &filters, "find_detail", grid_of_strips(engine, luma->shape), ARG(luma->data.memory),
                 ARG_PLANE(&marker->detail)));
  return weigh(marker, usual_weighting);
}

static rmk_status whiten_coarser(rmk_marker *marker, unsigned log_cell) {
  rmk_engine *engine = marker->engine;
  program filters = plane_program(engine, "mark/planes/whiten.cl");
  plane *luma = &marker->luma, *half = &marker->detail;
  while (marker->whitened_log_cell < log_cell) {
    size_t width = divide_up((size_t)luma->shape.width, 2), height = divide_up((size_t)luma->shape.height, 2);
    RMK_TRY(plane_reserve(engine, half, width, height));
    RMK_TRY(LAUNCH(engine, &filters, "halve", grid_of_samples(engine, width, height), ARG_PLANE(luma),
                   ARG_PLANE(half)));
    plane_swap(luma, half);
    marker->whitened_log_cell++;
    if (marker->whitened_log_cell < log_cell) // the last one's margins are filter_luma()'s to fill
      RMK_TRY(plane_extend(engine, luma));
  }
  return filter_luma(marker);
}

rmk_status luma_of_image(rmk_engine *engine, device_image *image, unsigned log_cell, plane *luma) {
  RMK_TRY(image_reserve_plane(engine, &image->image, log_cell, luma));
  return image_is_blocks(&image->image) ? blocks_reduce(engine, image, log_cell, luma)
                                        : pixels_reduce(engine, image, log_cell, luma);
}

rmk_status whiten_image(rmk_marker *marker, device_image *image, unsigned log_cell) {
  rmk_engine *engine = marker->engine;
  bool is_in_hand = marker->whitened_image == image;
  if (is_in_hand && marker->whitened_log_cell == log_cell)
    return RMK_OK;
  if (is_in_hand && marker->whitened_log_cell < log_cell && marker->rules->halves_planes)
    return whiten_coarser(marker, log_cell);
  marker->whitened_image = image;
  marker->whitened_log_cell = log_cell;
  RMK_TRY(luma_of_image(engine, image, log_cell, &marker->luma));
  return filter_luma(marker);
}

rmk_status whiten_with(rmk_marker *marker, device_image *image, unsigned log_cell, weighting how) {
  RMK_TRY(whiten_image(marker, image, log_cell));
  marker->whitened_image = NULL;
  return weigh(marker, how);
}

rmk_status fold_upright(rmk_marker *marker, size_t index) {
  program folds = plane_program(marker->engine, "mark/planes/fold.cl");
  return LAUNCH(marker->engine, &folds, "fold_upright", grid_of_samples(marker->engine, TILE * TILE, 1),
                ARG_PLANE(&marker->whitened), ARG(marker->tiles.memory), ARG_INT(index));
}

// The first repeat of a pattern that meets a part of the plane, across and down, and then the last.
static cl_int4 repeats_in(area part, homography pose, size_t period) {
  homography back = homography_inverse(pose);
  cl_int4 repeats = {{INT32_MAX, INT32_MAX, INT32_MIN, INT32_MIN}};
  for (int corner = 0; corner < 4; corner++) {
    point at = homography_apply(&back, area_corner(part, corner));
    int across = (int)floor(at.x / (double)period), down = (int)floor(at.y / (double)period);
    repeats = (cl_int4){{MIN(repeats.s[0], across), MIN(repeats.s[1], down), MAX(repeats.s[2], across),
                         MAX(repeats.s[3], down)}};
  }
  return repeats;
}

rmk_status fold_posed(rmk_marker *marker, area part, homography pose, size_t period, size_t index) {
  cl_int4 repeats = repeats_in(part, pose, period);
  warp in_floats = warp_of(pose);
  program folds = plane_program(marker->engine, "mark/planes/fold.cl");
  size_t run = marker->engine->traits.gpu_shape ? 1 : CPU_FOLD_RUN;
  return LAUNCH(marker->engine, &folds, "fold_posed", grid_of(marker->engine, period * period / run, 1, 1),
                ARG_PLANE(&marker->whitened), ARG(part), ARG(in_floats), ARG(repeats), ARG_INT(period),
                ARG(marker->tiles.memory), ARG_INT(index));
}
