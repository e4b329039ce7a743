// The ring scheme: keyed bits on a circle in the spectrum of the image, scaled so that its short side is
// CIRCLE_CANVAS. Along the long side the pattern repeats.
#ifndef MARK_DETECT_RING_SCHEME_H
#define MARK_DETECT_RING_SCHEME_H

#include "mark/planes/workspace.h"

// Each takes up to MAX_BATCH_IMAGES images, which are open in marker->images.
rmk_status ring_scheme_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count);
rmk_status ring_scheme_detect(rmk_marker *marker, rmk_detection *jobs, size_t count);

#endif
