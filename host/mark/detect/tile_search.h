// Searches one image at every cell that could suit it. tile_scheme.h tells how.
#ifndef MARK_DETECT_TILE_SEARCH_H
#define MARK_DETECT_TILE_SEARCH_H

#include "mark/detect/tile_read.h"

// Reads up to MAX_BATCH_IMAGES images as they lie, all together, at the cells at which they would have been
// marked.
rmk_status tile_try_unedited(rmk_marker *marker, device_image *images, size_t count, tile_finding *findings);

// For an image that has been through that.
rmk_status tile_search(rmk_marker *marker, device_image *source, rmk_search depth, tile_finding *finding);

#endif
