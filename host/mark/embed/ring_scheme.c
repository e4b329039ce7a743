#include "mark/embed/ring_scheme.h"

#include "mark/detect/ring_scheme.h"
#include "mark/embed/insertion.h"
#include "mark/planes/whiten.h"

// Leaves a pattern of unit power in marker->tiles. `scale` takes the canvas's samples to the whitened
// plane's.
static rmk_status make_pattern(rmk_marker *marker, double scale) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/embed/ring_scheme.cl");
  fft_shape canvas = marker_square(marker, CIRCLE_CANVAS);
  size_t bytes = (size_t)CIRCLE_CANVAS * CIRCLE_CANVAS * sizeof(cl_float2), set_bits = 0;
  for (size_t bit = 0; bit < CIRCLE_BITS; bit++)
    if (marker->format.circle_signs[bit] > 0)
      set_bits++;
  double gain = 1 / sqrt(2 * (double)set_bits); // a set bit fills a bin and its opposite
  RMK_TRY(fold_posed(marker, whitened_area(marker), homography_scaling(scale), CIRCLE_CANVAS, 0));
  RMK_TRY(fft_forward(engine, canvas, &marker->tiles, 1));
  RMK_TRY(buffer_fill(engine, &marker->scratch, 0, bytes));
  RMK_TRY(LAUNCH(engine, &kernels, "write_circle", grid_of(engine, CIRCLE_BITS, 1, 1),
                 ARG(marker->tiles.memory), ARG(marker->circle_signs.memory), ARG_FLOAT(gain),
                 ARG(marker->scratch.memory)));
  buffer picture = marker->tiles;
  marker->tiles = marker->scratch;
  marker->scratch = picture;
  return fft_inverse(engine, canvas, &marker->tiles, 1);
}

static rmk_status start_insertion(rmk_marker *marker, size_t index, const rmk_embedding *job,
                                  mask *amplitude) {
  device_image *image = &marker->images[index];
  unsigned log_cell = amplitude->survey->log_cell;
  double scale = (double)image_short_side(&image->image) / (CIRCLE_CANVAS << log_cell);
  RMK_TRY(whiten_image(marker, image, log_cell));
  RMK_TRY(make_pattern(marker, scale));
  return insertion_start(marker, index, job, amplitude, NULL,
                         (pattern){.period = CIRCLE_CANVAS, .step = 1 / scale});
}

rmk_status ring_scheme_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count) {
  mask masks[MAX_BATCH_IMAGES];
  for (size_t i = 0; i < count; i++) {
    if (!jobs[i].remark)
      RMK_TRY(ring_scheme_start_search(marker, i));
    RMK_TRY(whiten_image(marker, &marker->images[i], image_log_cell(&jobs[i].image)));
    RMK_TRY(mask_survey(marker, NULL, &marker->surveys[i]));
  }
  RMK_TRY(engine_finish(marker->engine));
  for (size_t i = 0; i < count; i++) {
    rmk_detection existing = {.image = jobs[i].image};
    if (!jobs[i].remark)
      ring_scheme_report(marker, i, &existing);
    jobs[i].already_marked = existing.found;
    masks[i] = mask_of(marker->rules->mask, &marker->surveys[i], jobs[i].strength);
    if (!existing.found)
      RMK_TRY(start_insertion(marker, i, &jobs[i], &masks[i]));
  }
  return insertion_finish(marker, jobs, masks, count);
}
