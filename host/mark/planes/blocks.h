// Between a JPEG's quantised blocks and planes with one sample for each square of 2^log_cell pixels on a
// side.
#ifndef MARK_PLANES_BLOCKS_H
#define MARK_PLANES_BLOCKS_H

#include "mark/planes/image.h"

// The luma. Its margins are not filled.
rmk_status blocks_reduce(rmk_engine *engine, device_image *source, unsigned log_cell, const plane *luma);

// Coarse steps swallow a faint mark and overshoot on a stronger one, so the gain of the image's `mark` is
// found by trial. Once the trial has run, the second adds as much as brings the mean squared error to what is
// intended, and leaves the squared error in the image's `errors`.
rmk_status blocks_try_gains(rmk_engine *engine, device_image *target, unsigned log_cell);
rmk_status blocks_insert(rmk_engine *engine, device_image *target, unsigned log_cell, double intended_error);

#endif
