// Between images of pixels and planes with one sample for each square of 2^log_cell pixels on a side.
#ifndef MARK_PLANES_PIXELS_H
#define MARK_PLANES_PIXELS_H

#include "mark/planes/image.h"

// The luma. Its margins are not filled.
rmk_status pixels_reduce(rmk_engine *engine, device_image *source, unsigned log_cell, const plane *luma);
// Adds a mark, and leaves the squared error in the image's `errors`.
rmk_status pixels_insert(rmk_engine *engine, device_image *target, unsigned log_cell, const plane *mark,
                         bool dithers);

#endif
