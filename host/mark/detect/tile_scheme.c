// The images are first tried as they are, together; then each of the rest is searched.
#include "mark/detect/tile_scheme.h"

#include "mark/detect/tile_report.h"
#include "mark/detect/tile_search.h"
#include "mark/planes/whiten.h"

// Tries the chosen images together, each at its own cell or at the next coarser one.
static rmk_status try_as_they_are(rmk_marker *marker, const size_t *chosen, size_t count, bool coarser,
                                  tile_finding *findings) {
  tile_pose poses[MAX_BATCH_IMAGES] = {0};
  tile_finding *owners[MAX_BATCH_IMAGES] = {0};
  for (size_t i = 0; i < count; i++) {
    device_image *source = &marker->images[chosen[i]];
    unsigned log_cell = image_log_cell(&source->image) + coarser;
    RMK_TRY(whiten_image(marker, source, log_cell));
    RMK_TRY(fold_upright(marker, i % TILES_AT_ONCE));
    RMK_TRY(tile_keep(marker, i, count));
    poses[i] = (tile_pose){homography_scaling(1), log_cell, false};
    owners[i] = &findings[chosen[i]];
  }
  return count ? tile_read(marker, count, SYMMETRIES, poses, owners) : RMK_OK;
}

rmk_status tile_scheme_detect(rmk_marker *marker, rmk_detection *jobs, size_t count) {
  tile_finding findings[MAX_BATCH_IMAGES] = {0};
  for (int coarser = 0; coarser < 2; coarser++) {
    size_t chosen[MAX_BATCH_IMAGES], taken = 0;
    for (size_t i = 0; i < count; i++)
      if (!findings[i].found && (!coarser || image_may_coarsen(&jobs[i].image)))
        chosen[taken++] = i;
    RMK_TRY(try_as_they_are(marker, chosen, taken, coarser, findings));
  }
  bool is_locating = false;
  for (size_t i = 0; i < count; i++) {
    RMK_TRY(tile_search(marker, &marker->images[i], jobs[i].search, &findings[i]));
    if (findings[i].found && jobs[i].search == RMK_SEARCH_DEEP)
      RMK_TRY(tile_widen_pose(marker, i, &findings[i]));
    if (findings[i].found && jobs[i].locates)
      RMK_TRY(tile_start_locating(marker, i, &findings[i]));
    is_locating = is_locating || (findings[i].found && jobs[i].locates);
  }
  if (is_locating)
    RMK_TRY(engine_finish(marker->engine));
  for (size_t i = 0; i < count; i++)
    RMK_TRY(tile_report(marker, i, &findings[i], &jobs[i]));
  return RMK_OK;
}
