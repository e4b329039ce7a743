// From an image to a whitened plane, and from that to a folded tile.
#ifndef MARK_WHITEN_H
#define MARK_WHITEN_H

#include "mark/workspace.h"

// Whitens an image at a cell, into marker->whitened.
rmk_status whiten_image(rmk_marker *marker, device_image *image, unsigned log_cell);

// Sums the repeats of a pattern in marker->whitened into tile number `index`. `pose` takes the pattern's
// coordinates to the plane's.
rmk_status fold_upright(rmk_marker *marker, size_t index);
rmk_status fold_posed(rmk_marker *marker, matrix pose, size_t period, size_t index);

#endif
