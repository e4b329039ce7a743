#include "mark/detect/tile_scheme.h"

#include "mark/detect/tile_report.h"
#include "mark/detect/tile_search.h"
#include "mark/planes/whiten.h"

typedef enum { OWN_CELL, NEXT_CELL } cell_to_try;

// Reads, all together, the images whose marks are still to be found, and could have been made at that cell.
static rmk_status try_as_they_lie(rmk_marker *marker, size_t images, cell_to_try cell,
                                  tile_finding *findings) {
  size_t chosen[MAX_BATCH_IMAGES], count = 0;
  for (size_t i = 0; i < images; i++)
    if (!findings[i].found && (cell == OWN_CELL || image_may_coarsen(&marker->images[i].image)))
      chosen[count++] = i;
  tile_pose poses[MAX_BATCH_IMAGES] = {0};
  tile_finding *owners[MAX_BATCH_IMAGES] = {0};
  for (size_t i = 0; i < count; i++) {
    device_image *source = &marker->images[chosen[i]];
    unsigned log_cell = image_log_cell(&source->image) + (cell == NEXT_CELL ? 1 : 0);
    RMK_TRY(whiten_image(marker, source, log_cell));
    RMK_TRY(fold_upright(marker, i % TILES_AT_ONCE));
    RMK_TRY(tile_keep(marker, i, count));
    poses[i] = tile_upright_pose(log_cell);
    owners[i] = &findings[chosen[i]];
  }
  return count ? tile_read(marker, count, SYMMETRIES, poses, owners) : RMK_OK;
}

rmk_status tile_scheme_detect(rmk_marker *marker, rmk_detection *jobs, size_t count) {
  tile_finding findings[MAX_BATCH_IMAGES] = {0};
  RMK_TRY(try_as_they_lie(marker, count, OWN_CELL, findings));
  RMK_TRY(try_as_they_lie(marker, count, NEXT_CELL, findings));
  bool is_locating = false;
  for (size_t i = 0; i < count; i++) {
    RMK_TRY(tile_search(marker, &marker->images[i], jobs[i].search, &findings[i]));
    if (!findings[i].found)
      continue;
    if (jobs[i].search == RMK_SEARCH_DEEP)
      RMK_TRY(tile_widen_pose(marker, i, &findings[i]));
    if (jobs[i].locates) {
      RMK_TRY(tile_start_locating(marker, i, &findings[i]));
      is_locating = true;
    }
  }
  if (is_locating)
    RMK_TRY(engine_finish(marker->engine));
  for (size_t i = 0; i < count; i++)
    RMK_TRY(tile_report(marker, i, &findings[i], &jobs[i]));
  return RMK_OK;
}
