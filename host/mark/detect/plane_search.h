// Chooses the poses to read in the plane that has just been whitened, within a budget, and reads them.
#ifndef MARK_DETECT_PLANE_SEARCH_H
#define MARK_DETECT_PLANE_SEARCH_H

#include "mark/detect/pilots.h"
#include "mark/detect/tile_read.h"

// The octave of the tile's scales that every plane is searched for.
#define MIN_SCALE 0.68
#define MAX_SCALE 1.47

// How many times a search spends the budget.
#define NORMAL_EFFORT 1
#define DEEP_EFFORT 3

// One plane of the image.
typedef struct {
  rmk_marker *marker;
  device_image *source;
  unsigned log_cell;
  scale_range scales;
  tile_finding *finding;
} plane_search;

rmk_status plane_try_upright(const plane_search *work);
rmk_status plane_try_halving(const plane_search *work);

// Reads as many of the poses as `effort` allows, in their order.
rmk_status plane_try_poses(const plane_search *work, const scored_pose *poses, size_t count, double effort);

// Finds its own poses: turns and scalings, and then stretches and shears.
rmk_status plane_try_affine(const plane_search *work, size_t effort);

// After that, for further marks at the scales between those that were found.
rmk_status plane_try_between_finds(const plane_search *work);

#endif
