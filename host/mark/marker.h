// The insides of a marker, and the steps that both schemes are made of.
#ifndef MARK_MARKER_H
#define MARK_MARKER_H

#include "device/fft.h"
#include "mark/format.h"
#include "mark/image.h"

#define BATCH 8 // tiles that share a transform

#define SMALL_MAP 512
#define LARGE_MAP 1024

// The power map and log-polar map of search.cl.
typedef struct {
  size_t size, radii;
  buffer spectrum, power, noise, polar;
} spectrum_maps;

struct rmk_marker {
  rmk_engine *engine;
  rmk_scheme scheme;
  mark_format format;
  buffer layout, waves, ring_signs; // constants of tile.cl and ring.cl
  buffer templates[2];              // of match_pilots, for the smaller and the larger map; made on first use
  device_image images[BATCH];
  plane textures[BATCH];
  plane luma, detail, whitened, activity; // of the image in hand
  buffer tiles, bands, peaks, readings, scratch, results;
  spectrum_maps maps;
};

// Whitens an image at a cell, into marker->whitened.
rmk_status whiten_image(rmk_marker *marker, device_image *image, unsigned log_cell);

// Sums the repeats of a pattern in marker->whitened into tile number `index`. `pose` takes the pattern's
// coordinates to the plane's.
rmk_status fold_upright(rmk_marker *marker, size_t index);
rmk_status fold_posed(rmk_marker *marker, matrix pose, size_t period, size_t index);

// A mark's root mean square at a place is floor + slope * texture.
typedef struct {
  double floor, slope;
  unsigned log_cell; // of the planes that it was made from
  double texture;    // the mean
  double error;      // the mean squared error that this should give
} mask;

// Whitens image `index` at a cell, and makes its texture and its mask at a strength.
rmk_status mask_measure(rmk_marker *marker, size_t index, unsigned log_cell, double strength, mask *result);

// A periodic pattern of unit power in marker->tiles, with `step` of its own samples to each of a plane's.
typedef struct {
  size_t tile, period;
  double step;
} pattern;

// Multiplies the pattern by the mask, and adds it to image `index`.
rmk_status mask_insert(rmk_marker *marker, size_t index, pattern source, const mask *shape, double *psnr);

// Makes marker->maps from marker->whitened.
rmk_status maps_make(rmk_marker *marker);
// The column of the log-polar map for a frequency in cycles a sample, and back.
double maps_column(size_t size, double frequency);
double maps_frequency(size_t size, double column);
size_t maps_radii(size_t size);

// Each takes up to BATCH images, which are open in marker->images.
rmk_status tile_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count);
rmk_status tile_detect(rmk_marker *marker, rmk_detection *jobs, size_t count);
rmk_status ring_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count);
rmk_status ring_detect(rmk_marker *marker, rmk_detection *jobs, size_t count);

#endif
