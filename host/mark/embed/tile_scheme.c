#include "mark/embed/tile_scheme.h"

#include "mark/detect/tile_read.h"
#include "mark/embed/insertion.h"
#include "mark/planes/spectrum.h"
#include "mark/planes/whiten.h"

// The pilots' share of the mark's power. In a busy image the pose is lost before the payload is.
#define MIN_PILOT_SHARE 0.22
#define MAX_PILOT_SHARE 0.38
#define BUSY_TEXTURE 1.3    // the mean from which they get the most
#define SMOOTH_TEXTURE 0.14 // the mean below which compression leaves an image only its lowest frequencies
#define REJECTION 0.3       // see docs/watermark-format.md, "Host rejection"

// An image is surveyed at its own cell, and perhaps at a second one.
typedef struct {
  enum {
    OWN_CELL_ONLY,
    EITHER_CELL, // a small image, which is marked at the second instead if it is smooth
    BOTH_CELLS   // a large one, whose second tile survives a thumbnail
  } use;
  size_t count;
  unsigned log_cells[2];
} cell_choice;

static cell_choice cells_for(const rmk_marker *marker, const rmk_image *image) {
  unsigned own = image_log_cell(image), for_thumbnail = image_thumbnail_log_cell(image);
  if (image_may_coarsen(image))
    return (cell_choice){EITHER_CELL, 2, {own, own + 1}};
  if (for_thumbnail && marker->rules->adds_thumbnail_tile)
    return (cell_choice){BOTH_CELLS, 2, {own, for_thumbnail}};
  return (cell_choice){OWN_CELL_ONLY, 1, {own}};
}

static tile_spectrum spectrum_for(const rmk_marker *marker, const rmk_embedding *job, const mask *amplitude) {
  double busy = fmin(amplitude->texture / BUSY_TEXTURE, 1);
  return (tile_spectrum){.message = {job->payload, amplitude->survey->log_cell},
                         .pilot_share = MIN_PILOT_SHARE + busy * busy * (MAX_PILOT_SHARE - MIN_PILOT_SHARE),
                         .rejection = REJECTION,
                         .band = (size_t)(amplitude->survey - marker->surveys)};
}

// Measures every image at each cell that it could be marked at, and looks there for an earlier mark. Leaves a
// band for each survey, against which the new mark is made.
static rmk_status survey_images(rmk_marker *marker, const cell_choice *cells, tile_finding *findings,
                                size_t count) {
  tile_pose poses[MAX_SURVEYS];
  tile_finding *owners[MAX_SURVEYS];
  size_t total = 0, survey = 0;
  for (size_t i = 0; i < count; i++)
    total += cells[i].count;
  for (size_t i = 0; i < count; i++)
    for (size_t k = 0; k < cells[i].count; k++, survey++) {
      unsigned log_cell = cells[i].log_cells[k];
      RMK_TRY(whiten_image(marker, &marker->images[i], log_cell));
      RMK_TRY(mask_survey(marker, &marker->surveys[survey]));
      RMK_TRY(fold_upright(marker, survey % TILES_AT_ONCE));
      RMK_TRY(tile_keep(marker, survey, total));
      poses[survey] = tile_upright_pose(log_cell);
      owners[survey] = &findings[i];
    }
  return tile_read(marker, total, SYMMETRIES, poses, owners);
}

// `surveys` are the image's own. Leaves its mask for the finest tile.
static rmk_status start_insertion(rmk_marker *marker, size_t index, const rmk_embedding *job,
                                  const cell_choice *cells, const texture_survey *surveys, mask *fine) {
  const pattern first_tile = {.period = TILE, .step = 1};
  *fine = mask_of(&surveys[0], job->strength);
  if (cells->use == BOTH_CELLS) {
    mask coarse = mask_of(&surveys[1], job->strength);
    mask_share_budget(fine, &coarse, job->strength);
    tile_spectrum spectra[] = {spectrum_for(marker, job, fine), spectrum_for(marker, job, &coarse)};
    RMK_TRY(spectrum_make_patterns(marker, spectra, COUNT_OF(spectra)));
    return insertion_start(marker, index, fine, &coarse, first_tile);
  }
  if (cells->use == EITHER_CELL && fine->texture < SMOOTH_TEXTURE)
    *fine = mask_of(&surveys[1], job->strength);
  tile_spectrum spectrum = spectrum_for(marker, job, fine);
  RMK_TRY(spectrum_make_patterns(marker, &spectrum, 1));
  return insertion_start(marker, index, fine, NULL, first_tile);
}

rmk_status tile_scheme_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count) {
  mask masks[MAX_BATCH_IMAGES];
  cell_choice cells[MAX_BATCH_IMAGES] = {0};
  tile_finding findings[MAX_BATCH_IMAGES] = {0};
  for (size_t i = 0; i < count; i++)
    cells[i] = cells_for(marker, &jobs[i].image);
  RMK_TRY(survey_images(marker, cells, findings, count));
  const texture_survey *surveys = marker->surveys;
  for (size_t i = 0; i < count; i++) {
    jobs[i].already_marked = findings[i].count && !jobs[i].remark;
    if (jobs[i].already_marked) {
      jobs[i].existing = findings[i].marks->message.payload;
    } else {
      RMK_TRY(start_insertion(marker, i, &jobs[i], &cells[i], surveys, &masks[i]));
      jobs[i].period = (size_t)TILE << masks[i].survey->log_cell;
    }
    surveys += cells[i].count;
  }
  return insertion_finish(marker, jobs, masks, count);
}
