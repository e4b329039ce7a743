#include "mark/embed/tile_scheme.h"

#include "mark/detect/tile_read.h"
#include "mark/embed/analysis.h"
#include "mark/embed/insertion.h"
#include "mark/planes/spectrum.h"
#include "mark/planes/whiten.h"

// The pilots' share of the mark's power. In a busy image the pose is lost before the payload is.
#define MIN_PILOT_SHARE 0.22
#define MAX_PILOT_SHARE 0.38
#define BUSY_TEXTURE 1.3 // the mean from which they get the most
#define REJECTION 0.3    // see docs/watermark-format.md, "Host rejection"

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

static tile_spectrum spectrum_for(const rmk_embedding *job, const mask *amplitude) {
  double busy = fmin(amplitude->texture / BUSY_TEXTURE, 1);
  return (tile_spectrum){.message = {job->payload, amplitude->survey->log_cell},
                         .pilot_share = MIN_PILOT_SHARE + busy * busy * (MAX_PILOT_SHARE - MIN_PILOT_SHARE),
                         .rejection = REJECTION,
                         .survey = amplitude->survey};
}

// What is known of one image of the batch.
typedef struct {
  cell_choice cells;
  texture_survey *surveys; // one for each of those
  bool is_measured;        // before this batch
  tile_finding finding;
} image_facts;

static image_facts facts_for(rmk_marker *marker, const rmk_embedding *job, size_t index) {
  return (image_facts){.cells = cells_for(marker, &job->image),
                       .surveys = job->analysis ? job->analysis->surveys : &marker->surveys[2 * index],
                       .is_measured = job->analysis && job->analysis->marker};
}

// Measures every image at each cell that it could be marked at, and looks there for an earlier mark.
static rmk_status survey_images(rmk_marker *marker, image_facts *images, size_t count) {
  tile_pose poses[MAX_SURVEYS];
  tile_finding *owners[MAX_SURVEYS];
  size_t total = 0, band = 0;
  for (size_t i = 0; i < count; i++)
    total += images[i].is_measured ? 0 : images[i].cells.count;
  for (size_t i = 0; i < count; i++)
    for (size_t k = 0; !images[i].is_measured && k < images[i].cells.count; k++, band++) {
      texture_survey *survey = &images[i].surveys[k];
      unsigned log_cell = images[i].cells.log_cells[k];
      RMK_TRY(whiten_image(marker, &marker->images[i], log_cell));
      RMK_TRY(mask_survey(marker, k ? survey - 1 : NULL, survey));
      RMK_TRY(fold_upright(marker, band % TILES_AT_ONCE));
      RMK_TRY(tile_keep(marker, band, total));
      survey->bands = &marker->bands;
      survey->band = band;
      poses[band] = tile_upright_pose(log_cell);
      owners[band] = &images[i].finding;
    }
  return total ? tile_read(marker, total, SYMMETRIES, poses, owners) : RMK_OK;
}

// `surveys` are the image's own. Leaves its mask for the finest tile.
static rmk_status start_insertion(rmk_marker *marker, size_t index, const rmk_embedding *job,
                                  const cell_choice *cells, const texture_survey *surveys, mask *fine) {
  const mask_rules *rules = marker->rules->mask;
  const pattern first_tile = {.period = TILE, .step = 1};
  *fine = mask_of(rules, &surveys[0], job->strength);
  if (cells->use == BOTH_CELLS) {
    mask coarse = mask_of(rules, &surveys[1], job->strength);
    mask_share_budget(rules, fine, &coarse, job->strength);
    tile_spectrum spectra[] = {spectrum_for(job, fine), spectrum_for(job, &coarse)};
    RMK_TRY(spectrum_make_patterns(marker, spectra, COUNT_OF(spectra)));
    return insertion_start(marker, index, job, fine, &coarse, first_tile);
  }
  if (cells->use == EITHER_CELL && fine->texture < rules->smooth_texture)
    *fine = mask_of(rules, &surveys[1], job->strength);
  tile_spectrum spectrum = spectrum_for(job, fine);
  RMK_TRY(spectrum_make_patterns(marker, &spectrum, 1));
  return insertion_start(marker, index, job, fine, NULL, first_tile);
}

rmk_status tile_scheme_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count) {
  mask masks[MAX_BATCH_IMAGES];
  image_facts images[MAX_BATCH_IMAGES];
  for (size_t i = 0; i < count; i++)
    images[i] = facts_for(marker, &jobs[i], i);
  RMK_TRY(survey_images(marker, images, count));
  for (size_t i = 0; i < count; i++) {
    rmk_embedding *job = &jobs[i];
    const image_facts *facts = &images[i];
    rmk_payload existing =
        facts->is_measured ? job->analysis->existing : facts->finding.marks->message.payload;
    if (job->analysis && !facts->is_measured)
      RMK_TRY(analysis_keep(marker, job, facts->cells.count, existing));
    job->already_marked = existing.size && !job->remark;
    if (job->already_marked) {
      job->existing = existing;
    } else {
      RMK_TRY(start_insertion(marker, i, job, &facts->cells, facts->surveys, &masks[i]));
      job->period = (size_t)TILE << masks[i].survey->log_cell;
    }
  }
  return insertion_finish(marker, jobs, masks, count);
}
