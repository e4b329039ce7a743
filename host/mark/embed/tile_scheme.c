#include "mark/embed/tile_scheme.h"

#include "mark/detect/tile_read.h"
#include "mark/embed/insertion.h"
#include "mark/planes/spectrum.h"
#include "mark/planes/whiten.h"

// The pilots' share of the mark's power. In a busy image the pose is lost before the payload is.
#define MIN_PILOT_SHARE 0.22
#define MAX_PILOT_SHARE 0.38
#define BUSY_TEXTURE 1.3
#define SMOOTH_TEXTURE 0.14 // the mean below which compression leaves an image only its lowest frequencies
#define REJECTION 0.3

static tile_spectrum spectrum_for(const rmk_marker *marker, const rmk_embedding *job, const mask *amplitude) {
  double busy = fmin(amplitude->texture / BUSY_TEXTURE, 1);
  return (tile_spectrum){{job->payload, amplitude->survey->log_cell},
                         MIN_PILOT_SHARE + busy * busy * (MAX_PILOT_SHARE - MIN_PILOT_SHARE),
                         REJECTION,
                         (size_t)(amplitude->survey - marker->surveys)};
}

static bool is_first_edition(const rmk_embedding *job) { return job->edition == 1; }

// Beside its own cell, a small image may be marked at the next one instead, and a large one at a coarser one
// as well. This is that other cell, or 0.
static unsigned second_log_cell(const rmk_embedding *job) {
  return image_may_coarsen(&job->image) ? 1
         : is_first_edition(job)        ? 0
                                        : image_thumbnail_log_cell(&job->image);
}

// Measures every image at each cell that it could be marked at, and looks there for an earlier mark. Leaves a
// band for each survey, against which the new mark is made.
static rmk_status survey_images(rmk_marker *marker, const rmk_embedding *jobs, tile_finding *findings,
                                size_t count) {
  tile_pose poses[MAX_SURVEYS];
  tile_finding *owners[MAX_SURVEYS];
  size_t total = 0;
  for (size_t i = 0; i < count; i++)
    total += second_log_cell(&jobs[i]) ? 2 : 1;
  for (size_t i = 0, at = 0; i < count; i++)
    for (int second = 0; second <= (second_log_cell(&jobs[i]) > 0); second++, at++) {
      unsigned log_cell = second ? second_log_cell(&jobs[i]) : image_log_cell(&jobs[i].image);
      RMK_TRY(whiten_image(marker, &marker->images[i], log_cell));
      RMK_TRY(mask_survey(marker, &marker->surveys[at]));
      RMK_TRY(fold_upright(marker, at % TILES_AT_ONCE));
      RMK_TRY(tile_keep(marker, at, total));
      poses[at] = (tile_pose){homography_scaling(1), log_cell, false};
      owners[at] = &findings[i];
    }
  return tile_read(marker, total, SYMMETRIES, poses, owners);
}

// `surveys` are the image's own. Leaves its mask for the finest tile.
static rmk_status start_insertion(rmk_marker *marker, size_t index, const rmk_embedding *job,
                                  const texture_survey *surveys, mask *fine) {
  bool has_two_tiles = second_log_cell(job) && !image_may_coarsen(&job->image);
  mask coarse = *fine = mask_of(surveys, job->strength);
  if (second_log_cell(job))
    coarse = mask_of(surveys + 1, job->strength);
  if (has_two_tiles)
    mask_share_budget(fine, &coarse, job->strength);
  else if (fine->texture < SMOOTH_TEXTURE)
    *fine = coarse;
  tile_spectrum spectra[] = {spectrum_for(marker, job, fine), spectrum_for(marker, job, &coarse)};
  RMK_TRY(spectrum_make_patterns(marker, spectra, has_two_tiles ? 2 : 1));
  return insertion_start(marker, index, fine, has_two_tiles ? &coarse : NULL, (pattern){0, TILE, 1});
}

rmk_status tile_scheme_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count) {
  mask masks[MAX_BATCH_IMAGES];
  tile_finding findings[MAX_BATCH_IMAGES] = {0};
  RMK_TRY(survey_images(marker, jobs, findings, count));
  const texture_survey *surveys = marker->surveys;
  for (size_t i = 0; i < count; surveys += second_log_cell(&jobs[i++]) ? 2 : 1) {
    jobs[i].already_marked = findings[i].found && !jobs[i].remark;
    if (jobs[i].already_marked)
      jobs[i].existing = findings[i].message.payload;
    else
      RMK_TRY(start_insertion(marker, i, &jobs[i], surveys, &masks[i]));
    jobs[i].period = jobs[i].already_marked ? 0 : (size_t)TILE << masks[i].survey->log_cell;
  }
  return insertion_finish(marker, jobs, masks, count);
}
