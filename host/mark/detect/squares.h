// A known pattern against each square of marker->whitened.
#ifndef MARK_DETECT_SQUARES_H
#define MARK_DETECT_SQUARES_H

#include "mark/detect/tile_read.h"

// Only the carriers tell a mark from another of the same key that happens to lie in step with it.
typedef enum { WHOLE_MARK, PILOTS_ONLY, CARRIERS_ONLY } pattern_part;

// Makes marker->pattern, of unit power. It uses marker->tiles. The pilots need no message.
rmk_status squares_choose_pattern(rmk_marker *marker, const tile_message *message, pattern_part part);

// Starts to fetch a square_sums for each square of `part`, row by row. `to_tile` takes the plane's samples to
// the tile's.
rmk_status squares_match(rmk_marker *marker, area part, homography to_tile, readback *sums);

static inline size_t squares_across(area part) {
  return MAX(divide_up((size_t)(part.right - part.left), SQUARE), 1);
}
static inline size_t squares_in(area part) {
  return squares_across(part) * divide_up((size_t)(part.bottom - part.top), SQUARE);
}

#endif
