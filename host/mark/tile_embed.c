#include "mark/matrix.h"
#include "mark/tile.h"

#define PILOT_SHARE 0.22 // of the mark's power
#define TILT 0.2         // amplitudes fall with this power of the frequency, since edits spare the lowest
#define REJECTION 0.3    // how much of what the picture already holds is taken into account

static const program kernels = {.file = "mark/tile.cl"};

static double power_of(const carrier *bins, size_t count) {
  double power = 0;
  for (size_t i = 0; i < count; i++)
    power += powf((float)(bins[i].u * bins[i].u + bins[i].v * bins[i].v), (float)-TILT);
  return power;
}

// The pattern is the real part of the inverse transform, which has half of the bins' power.
static rmk_status write_spectra(rmk_marker *marker, size_t count) {
  const tile_layout *layout = &marker->format.layout;
  cl_float2 gains = {{(float)sqrt(2 * PILOT_SHARE / power_of(layout->pilots, PILOTS)),
                      (float)sqrt((1 - PILOT_SHARE) / power_of(layout->carriers, CARRIERS))}};
  return LAUNCH(marker->engine, &kernels, "write_bins", grid_of(marker->engine, CARRIERS + PILOTS, count, 1),
                ARG(marker->scratch.memory), ARG(marker->bands.memory), ARG(marker->layout.memory),
                ARG(gains), ARG_FLOAT(TILT), ARG_FLOAT(REJECTION), ARG(marker->tiles.memory));
}

static rmk_status make_patterns(rmk_marker *marker, const rmk_embedding *jobs, size_t count) {
  uint8_t codes[BATCH][CODE_BITS];
  for (size_t i = 0; i < count; i++)
    message_encode(&marker->format, &(tile_message){jobs[i].payload, image_log_cell(&jobs[i].image)},
                   codes[i]);
  RMK_TRY(buffer_upload(marker->engine, &marker->scratch, codes, count * sizeof *codes));
  RMK_TRY(buffer_fill(marker->engine, &marker->tiles, 0, fft_batch(count) * TILE * TILE * sizeof(cl_float2)));
  RMK_TRY(write_spectra(marker, count));
  return fft_inverse(marker->engine, tile_shape, &marker->tiles, count);
}

rmk_status tile_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count) {
  mask masks[BATCH];
  matrix poses[BATCH];
  tile_finding findings[BATCH] = {0}, *owners[BATCH];
  for (size_t i = 0; i < count; i++) {
    RMK_TRY(whiten_image(marker, &marker->images[i], image_log_cell(&jobs[i].image)));
    RMK_TRY(fold_upright(marker, i));
    RMK_TRY(mask_measure(marker, i, jobs[i].strength, &masks[i]));
    poses[i] = matrix_scaling(1, 1);
    owners[i] = &findings[i];
  }
  RMK_TRY(tile_analyse(marker, count));
  RMK_TRY(tile_read(marker, count, SYMMETRIES, poses, owners));
  RMK_TRY(make_patterns(marker, jobs, count));
  for (size_t i = 0; i < count; i++) {
    jobs[i].already_marked = findings[i].found && !jobs[i].remark;
    if (jobs[i].already_marked)
      jobs[i].existing = findings[i].message.payload;
    else
      RMK_TRY(mask_insert(marker, i, (pattern){i, TILE, 1}, &masks[i], &jobs[i].psnr));
  }
  return RMK_OK;
}
