#include "mark/detect/tile_scheme.h"

#include "mark/detect/tile_report.h"
#include "mark/detect/tile_search.h"

static rmk_status report(const rmk_marker *marker, size_t index, const tile_finding *finding,
                         rmk_detection *job) {
  job->score = finding->best_miss;
  if (!finding->count)
    return RMK_OK;
  tile_report(finding->marks, image_region(&job->image), job);
  return job->locates ? tile_finish_locating(marker, index, finding->marks, &job->region) : RMK_OK;
}

rmk_status tile_scheme_detect(rmk_marker *marker, rmk_detection *jobs, size_t count) {
  tile_finding findings[MAX_BATCH_IMAGES] = {0};
  RMK_TRY(tile_try_unedited(marker, marker->images, count, findings));
  bool is_locating = false;
  for (size_t i = 0; i < count; i++) {
    RMK_TRY(tile_search(marker, &marker->images[i], jobs[i].search, &findings[i]));
    if (!findings[i].count)
      continue;
    if (jobs[i].search == RMK_SEARCH_DEEP)
      RMK_TRY(tile_widen_pose(marker, i, findings[i].marks));
    if (jobs[i].locates) {
      RMK_TRY(tile_start_locating(marker, i, findings[i].marks));
      is_locating = true;
    }
  }
  if (is_locating)
    RMK_TRY(engine_finish(marker->engine));
  for (size_t i = 0; i < count; i++)
    RMK_TRY(report(marker, i, &findings[i], &jobs[i]));
  return RMK_OK;
}
