// The inside of a marker: what it keeps on the device from one batch to the next.
#ifndef MARK_PLANES_WORKSPACE_H
#define MARK_PLANES_WORKSPACE_H

#include "device/fft/fft.h"
#include "mark/format/format.h"
#include "mark/planes/image.h"

#define MAX_BATCH_IMAGES 32 // images that go through each step together, with one wait for them all
#define MAX_SURVEYS (2 * MAX_BATCH_IMAGES) // an image may be measured at two cells
#define TILES_AT_ONCE 8                    // that share a transform

// Sizes of the maps: the points on a side of the transform, and the angles in the log-polar map.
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
  // For a tile: where the picture's own band is, against which the mark is made.
  const buffer *bands;
  size_t band;
} texture_survey;

void survey_release(texture_survey *survey);

// How strong a tile of one cell may be at strength 1. Amplitudes are root mean squares, in levels of 255.
typedef struct {
  double textured_floor; // all that a flat place gets, where other places can carry the mark
  double smooth_floor;   // and where none can
  double steepest_slope; // what each unit of texture adds at most
  double peak;           // to which the pattern of unit power is clipped; 0 for none
} tile_allowance;

typedef struct {
  bool heeds_direction_and_scale; // texture counts only if it runs every way, and shows on a finer plane too
  bool dithers;
  double shadow_relief;  // the part of the floor that a smooth image's deepest shadows are spared
  double psnr;           // the least that the mask aims at, in dB
  double smooth_texture; // the mean below which compression leaves an image only its lowest frequencies
  double fine_share, coarse_share;                 // of the power that each of two tiles would get alone
  tile_allowance allowances[LARGEST_LOG_CELL + 1]; // by log_cell; the last serves larger cells too
} mask_rules;

// The choices that decide a mark's exact samples, beyond its format.
typedef struct {
  const mask_rules *mask;
  bool adds_thumbnail_tile; // to a large image
  bool halves_planes;       // a coarser plane is made from a finer one, which is quicker than from the image
  bool needs_clfft;         // no other transform rounds in the same way
} embedder_rules;

struct rmk_marker {
  rmk_engine *engine;
  rmk_scheme scheme;
  mark_format format;

  // Constants of the kernels. The templates of match_pilots are made on first use.
  buffer layout, waves, pilot_bins, circle_signs;
  buffer small_map_templates, large_map_templates, coarse_map_templates;

  // Of the batch in hand.
  const embedder_rules *rules;
  staging pinned; // for all of its images, if the device needs copies
  device_image images[MAX_BATCH_IMAGES];
  texture_survey surveys[MAX_SURVEYS];
  readback circle_peaks[MAX_BATCH_IMAGES];
  readback squares[MAX_BATCH_IMAGES]; // by which each mark is located

  // Of the image in hand.
  plane luma, detail, whitened, activity, finer_activity, coarse_mark;
  const device_image *whitened_image; // or NULL, if `whitened` holds anything else
  unsigned whitened_log_cell;
  unsigned reach; // if not 0, only the bins within this distance of the origin are read
  spectrum_maps maps;

  // What one step leaves for the next.
  buffer tiles;            // TILES_AT_ONCE folded tiles, their spectra, or patterns
  buffer bands;            // the middle of each spectrum, divided by its noise
  buffer peaks, readings;  // the best shifts of each band, and its soft bits at the best of all
  buffer signs, canvas;    // of fingerprints; and the pattern of one, or the spectrum that they are scored on
  buffer pattern;          // a known one, to match against squares
  readback trial_squares;  // while a pose is followed
  buffer scratch, results; // any kernel's small input and output
};

// The transform of a square.
static inline fft_shape marker_square(const rmk_marker *marker, size_t side) {
  return (fft_shape){side, side, false, marker->rules->needs_clfft};
}

#endif
