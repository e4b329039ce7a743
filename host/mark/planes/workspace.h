// The inside of a marker: what it keeps on the device from one batch to the next.
#ifndef MARK_PLANES_WORKSPACE_H
#define MARK_PLANES_WORKSPACE_H

#include "device/fft/fft.h"
#include "mark/format/format.h"
#include "mark/planes/image.h"

#define MAX_BATCH_IMAGES 32 // images that go through each step together, with one wait for them all
#define MAX_SURVEYS (2 * MAX_BATCH_IMAGES) // an image may be measured at two cells
#define TILES_AT_ONCE 8                    // that share a transform

#define PATCH_MAP 256
#define SMALL_MAP 512
#define LARGE_MAP 1024

// The power map and log-polar map of search.cl.
typedef struct {
  size_t size, radii;
  buffer spectrum, power, noise, polar, coarse;
  buffer radius_tables[3]; // for each size; made on first use
} spectrum_maps;

// How much each place of an image can hide, at one cell.
typedef struct {
  unsigned log_cell;
  plane texture;
  readback moments; // sums of the texture, and of its square
} texture_survey;

struct rmk_marker {
  rmk_engine *engine;
  rmk_scheme scheme;
  mark_format format;
  buffer layout, waves, pilot_bins, circle_signs; // constants of the kernels
  unsigned reach;                                 // if not 0, only the bins within it are read
  unsigned edition;                               // of the embedder, for this batch
  buffer templates[2];      // of match_pilots, for the smaller and the larger map; made on first use
  buffer stretch_templates; // likewise, for the coarse map
  staging pinned;           // for all images of a batch, if the device needs copies
  device_image images[MAX_BATCH_IMAGES];
  texture_survey surveys[MAX_SURVEYS];
  readback circle_peaks[MAX_BATCH_IMAGES];
  readback trial_squares, squares[MAX_BATCH_IMAGES];   // by which a mark is located
  plane luma, detail, whitened, activity, coarse_mark; // of the image in hand
  const device_image *whitened_image;                  // or NULL, if `whitened` holds anything else
  unsigned whitened_log_cell;
  buffer pattern, tiles, bands, peaks, readings, scratch, results;
  spectrum_maps maps;
};

// The first edition's very samples come only from clFFT's rounding.
static inline fft_shape marker_square(const rmk_marker *marker, size_t side) {
  return (fft_shape){side, side, false, marker->edition == 1};
}

#endif
