// The ring scheme's detector. It looks for keyed bits on a circle in the spectrum of the image, scaled so
// that its short side is CIRCLE_CANVAS.
#ifndef MARK_DETECT_RING_SCHEME_H
#define MARK_DETECT_RING_SCHEME_H

#include "mark/planes/workspace.h"

// Takes up to MAX_BATCH_IMAGES images, which are open in marker->images.
rmk_status ring_scheme_detect(rmk_marker *marker, rmk_detection *jobs, size_t count);

// Its two steps for image number `index`. Wait for the device between them.
rmk_status ring_scheme_start_search(rmk_marker *marker, size_t index);
void ring_scheme_report(const rmk_marker *marker, size_t index, rmk_detection *job);

#endif
