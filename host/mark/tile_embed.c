#include "mark/matrix.h"
#include "mark/tile.h"

// The pilots' share of the mark's power. In a busy image the pose is lost before the payload is.
#define LEAST_PILOT_SHARE 0.22
#define MOST_PILOT_SHARE 0.38
#define BUSY_TEXTURE 1.3
#define SMOOTH_TEXTURE 0.14 // the mean below which compression leaves an image only its lowest frequencies
#define TILT 0.2            // amplitudes fall with this power of the frequency, since edits spare the lowest
#define REJECTION 0.3       // how much of what the picture already holds is taken into account

static const program kernels = {.file = "mark/tile.cl"};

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
  return LAUNCH(marker->engine, &kernels, "write_bins", grid_of(marker->engine, CARRIERS + PILOTS, 1, 1),
                ARG(marker->scratch.memory), ARG(marker->bands.memory), ARG(marker->layout.memory),
                ARG(gains), ARG_FLOAT(TILT), ARG_FLOAT(REJECTION), ARG(marker->tiles.memory), ARG_INT(index));
}

static rmk_status make_patterns(rmk_marker *marker, const rmk_embedding *jobs, const mask *masks,
                                size_t count) {
  uint8_t codes[BATCH][CODE_BITS];
  for (size_t i = 0; i < count; i++)
    message_encode(&marker->format, &(tile_message){jobs[i].payload, masks[i].log_cell}, codes[i]);
  RMK_TRY(buffer_upload(marker->engine, &marker->scratch, codes, count * sizeof *codes));
  RMK_TRY(buffer_fill(marker->engine, &marker->tiles, 0, fft_batch(count) * TILE * TILE * sizeof(cl_float2)));
  for (size_t i = 0; i < count; i++)
    RMK_TRY(write_spectrum(marker, i, &masks[i]));
  return fft_inverse(marker->engine, tile_shape, &marker->tiles, count);
}

// Measures every image at the cell in its mask, and looks there for an earlier mark. Leaves the folded tiles'
// bands, against which the new marks are made.
static rmk_status survey(rmk_marker *marker, const rmk_embedding *jobs, mask *masks, tile_finding *findings,
                         size_t count) {
  matrix poses[BATCH];
  tile_finding *owners[BATCH];
  for (size_t i = 0; i < count; i++) {
    RMK_TRY(mask_measure(marker, i, masks[i].log_cell, jobs[i].strength, &masks[i]));
    RMK_TRY(fold_upright(marker, i));
    poses[i] = matrix_scaling(1, 1);
    owners[i] = &findings[i];
  }
  return tile_read(marker, count, SYMMETRIES, poses, owners);
}

// A smooth image gets the coarser cell if it has room, so an earlier mark may be at either.
static rmk_status choose_masks(rmk_marker *marker, const rmk_embedding *jobs, mask *masks,
                               tile_finding *findings, size_t count) {
  enum { COARSER, OWN, CHOSEN };
  for (int round = COARSER; round <= CHOSEN; round++) {
    bool needed = round == OWN;
    for (size_t i = 0; i < count; i++) {
      bool coarser = image_may_coarsen(&jobs[i].image) &&
                     (round == COARSER || (round == CHOSEN && masks[i].texture < SMOOTH_TEXTURE));
      masks[i].log_cell = image_log_cell(&jobs[i].image) + coarser;
      needed |= coarser;
    }
    if (needed)
      RMK_TRY(survey(marker, jobs, masks, findings, count));
  }
  return RMK_OK;
}

rmk_status tile_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count) {
  mask masks[BATCH];
  tile_finding findings[BATCH] = {0};
  RMK_TRY(choose_masks(marker, jobs, masks, findings, count));
  RMK_TRY(make_patterns(marker, jobs, masks, count));
  for (size_t i = 0; i < count; i++) {
    jobs[i].already_marked = findings[i].found && !jobs[i].remark;
    if (jobs[i].already_marked)
      jobs[i].existing = findings[i].message.payload;
    else
      RMK_TRY(mask_insert(marker, i, (pattern){i, TILE, 1}, &masks[i], &jobs[i].psnr));
  }
  return RMK_OK;
}
