#include "mark/whiten.h"

#include "mark/blocks.h"
#include "mark/matrix.h"
#include "mark/pixels.h"

rmk_status whiten_image(rmk_marker *marker, device_image *image, unsigned log_cell) {
  rmk_engine *engine = marker->engine;
  program filters = plane_program(engine, "mark/whiten.cl");
  plane *luma = &marker->luma;
  RMK_TRY(image_reserve_plane(engine, &image->image, log_cell, luma));
  RMK_TRY(image_reserve_plane(engine, &image->image, log_cell, &marker->detail));
  RMK_TRY(image_reserve_plane(engine, &image->image, log_cell, &marker->whitened));
  RMK_TRY(image_is_blocks(&image->image) ? blocks_reduce(engine, image, log_cell, luma)
                                         : pixels_reduce(engine, image, log_cell, luma));
  RMK_TRY(plane_extend(engine, luma));
  RMK_TRY(LAUNCH(engine, &filters, "find_detail", grid_of_strips(engine, luma->shape), ARG(luma->data.memory),
                 ARG_PLANE(&marker->detail)));
  return LAUNCH(engine, &filters, "weigh_detail", grid_of_strips(engine, luma->shape),
                ARG(marker->detail.data.memory), ARG_PLANE(&marker->whitened));
}

rmk_status fold_upright(rmk_marker *marker, size_t index) {
  program folds = plane_program(marker->engine, "mark/fold.cl");
  return LAUNCH(marker->engine, &folds, "fold_upright", grid_of_samples(marker->engine, TILE * TILE, 1),
                ARG_PLANE(&marker->whitened), ARG(marker->tiles.memory), ARG_INT(index));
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
  program folds = plane_program(marker->engine, "mark/fold.cl");
  size_t run = marker->engine->traits.gpu_shape ? 1 : CPU_FOLD_RUN;
  return LAUNCH(marker->engine, &folds, "fold_posed", grid_of(marker->engine, period * period / run, 1, 1),
                ARG_PLANE(&marker->whitened), ARG(pose), ARG(repeats), ARG_INT(period),
                ARG(marker->tiles.memory), ARG_INT(index));
}
