// Looks for a mark under a perspective, which is nearly affine within a small patch.
#ifndef MARK_DETECT_TILE_WARPED_H
#define MARK_DETECT_TILE_WARPED_H

#include "mark/detect/pilots.h"
#include "mark/detect/tile_read.h"

// Searches marker->whitened, which has been made at `log_cell`.
rmk_status tile_search_warped(rmk_marker *marker, unsigned log_cell, scale_range scales,
                              tile_finding *finding);

#endif
