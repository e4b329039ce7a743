// Searches one image at every cell that could suit it. tile_scheme.h tells how.
#ifndef MARK_DETECT_TILE_SEARCH_H
#define MARK_DETECT_TILE_SEARCH_H

#include "mark/detect/tile_read.h"

// The image has been tried as it is, at its own cell and, if it may coarsen, at the next.
rmk_status tile_search(rmk_marker *marker, device_image *source, rmk_search depth, tile_finding *finding);

#endif
