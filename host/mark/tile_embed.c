#include "mark/tile_embed.h"

#include "mark/insertion.h"
#include "mark/matrix.h"
#include "mark/tile_read.h"
#include "mark/whiten.h"

// The pilots' share of the mark's power. In a busy image the pose is lost before the payload is.
#define LEAST_PILOT_SHARE 0.22
#define MOST_PILOT_SHARE 0.38
#define BUSY_TEXTURE 1.3
#define SMOOTH_TEXTURE 0.14 // the mean below which compression leaves an image only its lowest frequencies
#define TILT 0.2            // amplitudes fall with this power of the frequency, since edits spare the lowest
#define REJECTION 0.3       // how much of what the picture already holds is taken into account

static double power_of(const carrier *bins, size_t count) {
  double power = 0;
  for (size_t i = 0; i < count; i++)
    power += powf((float)(bins[i].u * bins[i].u + bins[i].v * bins[i].v), (float)-TILT);
  return power;
}

// The pattern is the real part of the inverse transform, which has half of the bins' power.
static rmk_status write_spectrum(rmk_marker *marker, size_t index, const mask *shape) {
  double busy = fmin(shape->texture / BUSY_TEXTURE, 1),
         share = LEAST_PILOT_SHARE + busy * busy * (MOST_PILOT_SHARE - LEAST_PILOT_SHARE);
  const tile_layout *layout = &marker->format.layout;
  cl_float2 gains = {{(float)sqrt(2 * share / power_of(layout->pilots, PILOTS)),
                      (float)sqrt((1 - share) / power_of(layout->carriers, CARRIERS))}};
  program kernels = plane_program(marker->engine, "mark/tile.cl");
  return LAUNCH(marker->engine, &kernels, "write_bins", grid_of(marker->engine, CARRIERS + PILOTS, 1, 1),
                ARG(marker->scratch.memory), ARG(marker->bands.memory),
                ARG_INT(shape->survey - marker->surveys), ARG(marker->layout.memory), ARG(gains),
                ARG_FLOAT(TILT), ARG_FLOAT(REJECTION), ARG(marker->tiles.memory), ARG_INT(index));
}

// For up to TILES images.
static rmk_status make_patterns(rmk_marker *marker, const rmk_embedding *jobs, const mask *masks,
                                size_t count) {
  uint8_t codes[TILES][CODE_BITS];
  for (size_t i = 0; i < count; i++)
    message_encode(&marker->format, &(tile_message){jobs[i].payload, masks[i].survey->log_cell}, codes[i]);
  RMK_TRY(buffer_replace(marker->engine, &marker->scratch, codes, count * sizeof *codes));
  RMK_TRY(buffer_fill(marker->engine, &marker->tiles, 0, fft_batch(count) * TILE * TILE * sizeof(cl_float2)));
  for (size_t i = 0; i < count; i++)
    RMK_TRY(write_spectrum(marker, i, &masks[i]));
  return fft_inverse(marker->engine, tile_shape, &marker->tiles, count);
}

// Measures every image at each cell that it could be marked at, and looks there for an earlier mark. Leaves a
// band for each survey, against which the new mark is made.
static rmk_status survey_images(rmk_marker *marker, const rmk_embedding *jobs, tile_finding *findings,
                                size_t count) {
  matrix poses[SURVEYS];
  tile_finding *owners[SURVEYS];
  size_t total = 0;
  for (size_t i = 0; i < count; i++)
    total += 1 + (size_t)image_may_coarsen(&jobs[i].image);
  for (size_t i = 0, at = 0; i < count; i++)
    for (unsigned coarser = 0; coarser <= image_may_coarsen(&jobs[i].image); coarser++, at++) {
      RMK_TRY(mask_survey(marker, &marker->images[i], image_log_cell(&jobs[i].image) + coarser,
                          &marker->surveys[at]));
      RMK_TRY(fold_upright(marker, at % TILES));
      RMK_TRY(tile_keep(marker, at, total));
      poses[at] = matrix_scaling(1, 1);
      owners[at] = &findings[i];
    }
  return tile_read(marker, total, SYMMETRIES, poses, owners);
}

// A smooth image gets the coarser cell if it has room.
static void choose_masks(const rmk_marker *marker, const rmk_embedding *jobs, mask *masks, size_t count) {
  const texture_survey *survey = marker->surveys;
  for (size_t i = 0; i < count; i++, survey++) {
    masks[i] = mask_of(survey, jobs[i].strength);
    survey += image_may_coarsen(&jobs[i].image);
    if (masks[i].texture < SMOOTH_TEXTURE)
      masks[i] = mask_of(survey, jobs[i].strength);
  }
}

rmk_status tile_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count) {
  mask masks[BATCH];
  tile_finding findings[BATCH] = {0};
  RMK_TRY(survey_images(marker, jobs, findings, count));
  choose_masks(marker, jobs, masks, count);
  for (size_t i = 0; i < count; i++) {
    if (i % TILES == 0)
      RMK_TRY(make_patterns(marker, jobs + i, masks + i, MIN(count - i, TILES)));
    jobs[i].already_marked = findings[i].found && !jobs[i].remark;
    if (jobs[i].already_marked)
      jobs[i].existing = findings[i].message.payload;
    else
      RMK_TRY(insertion_start(marker, i, &masks[i], (pattern){i % TILES, TILE, 1}));
  }
  return insertion_finish(marker, jobs, masks, count);
}
