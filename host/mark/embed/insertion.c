#include "mark/embed/insertion.h"

#include "mark/embed/fingerprint.h"
#include "mark/planes/blocks.h"
#include "mark/planes/pixels.h"
#include <math.h>

static rmk_status send_back(rmk_engine *engine, device_image *image) {
  RMK_TRY(readback_fetch(engine, &image->errors));
  return slice_end_output(engine, &image->view);
}

rmk_status insertion_start(rmk_marker *marker, size_t index, const rmk_embedding *job, mask *amplitude,
                           const mask *coarse, pattern source) {
  rmk_engine *engine = marker->engine;
  device_image *image = &marker->images[index];
  unsigned log_cell = amplitude->survey->log_cell;
  // The mark for JPEG blocks must last until its gain is known. That for pixels is used at once.
  plane *mark = image_is_blocks(&image->image) ? &image->mark : &marker->luma;
  RMK_TRY(image_reserve_plane(engine, &image->image, log_cell, mark));
  marker->whitened_image = NULL;
  RMK_TRY(mask_apply(marker, amplitude, source, mark));
  if (coarse)
    RMK_TRY(mask_add_coarse(marker, coarse, (pattern){source.tile + 1, source.period, source.step},
                            &image->image, log_cell, mark));
  if (job->fingerprint)
    RMK_TRY(fingerprint_add(marker, job, amplitude, mark));
  if (image_is_blocks(&image->image))
    return blocks_try_gains(engine, image, log_cell);
  RMK_TRY(pixels_insert(engine, image, log_cell, mark, marker->rules->mask->dithers));
  return send_back(engine, image);
}

static rmk_status insert_into_blocks(rmk_marker *marker, const rmk_embedding *jobs, const mask *masks,
                                     size_t count) {
  bool has_waited = false;
  for (size_t i = 0; i < count; i++) {
    if (jobs[i].already_marked || !image_is_blocks(&jobs[i].image))
      continue;
    if (!has_waited) // once, for the trials of them all
      RMK_TRY(engine_finish(marker->engine));
    has_waited = true;
    RMK_TRY(blocks_insert(marker->engine, &marker->images[i], masks[i].survey->log_cell, masks[i].error));
    RMK_TRY(send_back(marker->engine, &marker->images[i]));
  }
  return RMK_OK;
}

rmk_status insertion_finish(rmk_marker *marker, rmk_embedding *jobs, const mask *masks, size_t count) {
  rmk_engine *engine = marker->engine;
  RMK_TRY(insert_into_blocks(marker, jobs, masks, count));
  RMK_TRY(engine_finish(engine));
  if (!engine->traits.shares_memory)
    CL_TRY(clFinish(engine->download_queue), "finish a copy");
  for (size_t i = 0; i < count; i++) {
    device_image *image = &marker->images[i];
    if (jobs[i].already_marked)
      continue;
    double error = readback_sum(&image->errors, 0, 1) / (double)(image->image.width * image->image.height);
    jobs[i].psnr = 10 * log10(255.0 * 255.0 / error);
    RMK_TRY(slice_deliver_output(engine, &image->view, &image->bytes));
  }
  return RMK_OK;
}
