// From an image to a whitened plane, and from that to a folded tile.
#include "mark/marker.h"
#include "mark/matrix.h"

static const program filters = {.file = "mark/whiten.cl"}, folds = {.file = "mark/fold.cl"};

rmk_status whiten_image(rmk_marker *marker, device_image *image, unsigned log_cell) {
  rmk_engine *engine = marker->engine;
  RMK_TRY(image_reduce(engine, image, log_cell, &marker->luma));
  plane_shape shape = marker->luma.shape;
  size_t width = (size_t)shape.width, height = (size_t)shape.height;
  RMK_TRY(plane_reserve(engine, &marker->detail, width, height));
  RMK_TRY(plane_reserve(engine, &marker->whitened, width, height));
  RMK_TRY(plane_extend(engine, &marker->luma));
  RMK_TRY(LAUNCH(engine, &filters, "find_detail", grid_of_strips(engine, shape),
                 ARG(marker->luma.data.memory), ARG(marker->detail.data.memory), ARG(shape)));
  return LAUNCH(engine, &filters, "weigh_detail", grid_of_strips(engine, shape),
                ARG(marker->detail.data.memory), ARG(marker->whitened.data.memory), ARG(shape));
}

rmk_status plane_extend(rmk_engine *engine, const plane *target) {
  return LAUNCH(engine, &filters, "extend", grid_of(engine, (size_t)target->shape.height, 1, 1),
                ARG(target->data.memory), ARG(target->shape));
}

rmk_status fold_upright(rmk_marker *marker, size_t index) {
  return LAUNCH(marker->engine, &folds, "fold_upright", grid_of(marker->engine, TILE * TILE / 8, 1, 1),
                ARG(marker->whitened.data.memory), ARG(marker->whitened.shape), ARG(marker->tiles.memory),
                ARG_INT(index));
}

rmk_status fold_posed(rmk_marker *marker, matrix pose, size_t period, size_t index) {
  plane_shape shape = marker->whitened.shape;
  matrix back = matrix_inverse(pose);
  cl_int4 repeats = {{0}};
  for (int corner = 1; corner < 4; corner++) {
    float x = (float)(corner % 2 ? shape.width : 0), y = (float)(corner > 1 ? shape.height : 0);
    float at[2] = {back.xx * x + back.xy * y, back.yx * x + back.yy * y};
    for (int axis = 0; axis < 2; axis++) {
      int repeat = (int)floorf(at[axis] / (float)period);
      repeats.s[axis] = MIN(repeats.s[axis], repeat);
      repeats.s[axis + 2] = MAX(repeats.s[axis + 2], repeat);
    }
  }
  return LAUNCH(marker->engine, &folds, "fold_posed",
                grid_of(marker->engine, period * period / FOLD_RUN, 1, 1), ARG(marker->whitened.data.memory),
                ARG(shape), ARG(pose), ARG(repeats), ARG_INT(period), ARG(marker->tiles.memory),
                ARG_INT(index));
}
