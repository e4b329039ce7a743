// The tile scheme's detector.
#ifndef MARK_DETECT_TILE_SCHEME_H
#define MARK_DETECT_TILE_SCHEME_H

#include "mark/planes/workspace.h"

// Takes up to MAX_BATCH_IMAGES images, which are open in marker->images.
rmk_status tile_scheme_detect(rmk_marker *marker, rmk_detection *jobs, size_t count);

#endif
