#include "mark/planes/spectrum.h"

#include <math.h>

static double power_of(const carrier *bins, size_t count) {
  double power = 0;
  for (size_t i = 0; i < count; i++)
    power += powf((float)(bins[i].u * bins[i].u + bins[i].v * bins[i].v), (float)-SPECTRUM_TILT);
  return power;
}

// The pattern is the real part of the inverse transform, which has half of the bins' power.
static rmk_status write_spectrum(rmk_marker *marker, size_t index, const tile_spectrum *wanted) {
  const tile_layout *layout = &marker->format.layout;
  cl_float2 gains = {{(float)sqrt(2 * wanted->pilot_share / power_of(layout->pilots, PILOTS)),
                      (float)sqrt((1 - wanted->pilot_share) / power_of(layout->carriers, CARRIERS))}};
  program kernels = plane_program(marker->engine, "mark/planes/tile.cl");
  const buffer *bands = wanted->survey ? wanted->survey->bands : &marker->bands;
  size_t band = wanted->survey ? wanted->survey->band : 0;
  return LAUNCH(marker->engine, &kernels, "write_bins", grid_of(marker->engine, CARRIERS + PILOTS, 1, 1),
                ARG(marker->scratch.memory), ARG(bands->memory), ARG_INT(band), ARG(marker->layout.memory),
                ARG(gains), ARG_FLOAT(SPECTRUM_TILT), ARG_FLOAT(wanted->rejection), ARG(marker->tiles.memory),
                ARG_INT(index));
}

rmk_status spectrum_make_patterns(rmk_marker *marker, const tile_spectrum *spectra, size_t count) {
  uint8_t codes[TILES_AT_ONCE][CODE_BITS];
  for (size_t i = 0; i < count; i++)
    message_encode(&marker->format, &spectra[i].message, codes[i]);
  RMK_TRY(buffer_replace(marker->engine, &marker->scratch, codes, count * sizeof *codes));
  RMK_TRY(buffer_fill(marker->engine, &marker->tiles, 0, fft_batch(count) * TILE * TILE * sizeof(cl_float2)));
  for (size_t i = 0; i < count; i++)
    RMK_TRY(write_spectrum(marker, i, &spectra[i]));
  return fft_inverse(marker->engine, marker_square(marker, TILE), &marker->tiles, count);
}
