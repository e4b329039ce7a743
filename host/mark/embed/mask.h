// How strong the mark is at each place.
#ifndef MARK_EMBED_MASK_H
#define MARK_EMBED_MASK_H

#include "mark/planes/workspace.h"

// A mark's root mean square at a place is floor + slope * texture.
typedef struct {
  const texture_survey *survey;
  double floor, slope;
  double peak;    // as in a tile_allowance
  double texture; // the mean
  double error;   // the mean squared error that this should give
} mask;

// Starts to measure the texture of the image that has just been whitened. `finer` is NULL, or the survey just
// before this one, of the same image.
rmk_status mask_survey(rmk_marker *marker, const texture_survey *finer, texture_survey *survey);
// The mask at a strength, once the device has done that.
mask mask_of(const mask_rules *rules, const texture_survey *survey, double strength);

// A mask like another, with a share of its slope, whose error is `power`: it adds no rounding of its own.
mask mask_flattened(const mask *model, double kept_slope, double power);

// Lowers the masks of two tiles so that they share one budget. The error of `fine` becomes that of both.
void mask_share_budget(const mask_rules *rules, mask *fine, mask *coarse, double strength);

// A periodic pattern of unit power in marker->tiles, with `step` of its own samples to each of a plane's.
typedef struct {
  size_t tile, period;
  double step;
} pattern;

// For a kernel: raised by what clipping the pattern to the mask's peak takes away.
cl_float2 mask_floor_and_slope(const mask *amplitude);

// Multiplies the pattern by the mask.
rmk_status mask_apply(rmk_marker *marker, const mask *amplitude, pattern source, const plane *mark);
// The same at a coarser cell, added to a mark at `log_cell`.
rmk_status mask_add_coarse(rmk_marker *marker, const mask *amplitude, pattern source, const rmk_image *image,
                           unsigned log_cell, const plane *mark);

#endif
