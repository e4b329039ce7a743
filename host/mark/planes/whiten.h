// From an image to a whitened plane, and from that to a folded tile.
#ifndef MARK_PLANES_WHITEN_H
#define MARK_PLANES_WHITEN_H

#include "mark/planes/matrix.h"
#include "mark/planes/workspace.h"

// The mean of each cell. The plane's margins are not filled.
rmk_status luma_of_image(rmk_engine *engine, device_image *image, unsigned log_cell, plane *luma);

// Whitens an image at a cell, into marker->whitened. A coarser cell is quickest just after a finer one, and
// JPEG blocks can have one past LARGEST_LOG_CELL only then.
rmk_status whiten_image(rmk_marker *marker, device_image *image, unsigned log_cell);

// Whitening multiplies a place's detail by (energy + min_energy)^-power, so that quiet places count most.
typedef struct {
  float power, min_energy;
} weighting;

// The same with other weights.
rmk_status whiten_with(rmk_marker *marker, device_image *image, unsigned log_cell, weighting how);

static inline area whitened_area(const rmk_marker *marker) {
  return (area){0, 0, marker->whitened.shape.width, marker->whitened.shape.height};
}

// Sums the repeats of a pattern in marker->whitened into tile number `index`. `pose` takes the pattern's
// coordinates to the plane's.
rmk_status fold_upright(rmk_marker *marker, size_t index);
rmk_status fold_posed(rmk_marker *marker, area part, homography pose, size_t period, size_t index);

#endif
