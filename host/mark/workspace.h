// The inside of a marker: what it keeps on the device from one batch to the next.
#ifndef MARK_WORKSPACE_H
#define MARK_WORKSPACE_H

#include "mark/format.h"
#include "mark/image.h"

#define BATCH 32            // images that go through each step together, with one wait for them all
#define SURVEYS (2 * BATCH) // an image may be measured at two cells
#define TILES 8             // that share a transform

#define SMALL_MAP 512
#define LARGE_MAP 1024

// The power map and log-polar map of search.cl.
typedef struct {
  size_t size, radii;
  buffer spectrum, power, noise, polar;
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
  buffer layout, waves, ring_signs; // constants of tile.cl and ring.cl
  buffer templates[2];              // of match_pilots, for the smaller and the larger map; made on first use
  staging pinned;                   // for all images of a batch, if the device needs copies
  device_image images[BATCH];
  texture_survey surveys[SURVEYS];
  readback ring_peaks[BATCH];
  plane luma, detail, whitened, activity; // of the image in hand
  buffer tiles, bands, peaks, readings, scratch, results;
  spectrum_maps maps;
};

#endif
