// Where in a plane a known mark lies, from how each square matches its pattern.
#ifndef MARK_DETECT_REGION_H
#define MARK_DETECT_REGION_H

#include "mark/detect/squares.h"

// What squares_match() has fetched for `part`.
typedef struct {
  const readback *sums;
  area part;
  bool is_inverted;
} matched_squares;

// Areas are in the plane's samples.
typedef struct {
  area region;  // the rectangle in which the mark is
  double match; // of all squares together
} mark_extent;

// `seed` is where the mark is known to be, or else the whole part.
rmk_status region_find(const matched_squares *squares, area seed, mark_extent *extent);

// The greatest rectangle within a region that lacks the mark, as where another picture is pasted over it. It
// may be empty.
rmk_status region_find_hole(const matched_squares *squares, area region, area *hole);

// In the pixels of an image, of which the plane has one sample for 2^log_cell each way.
rmk_region region_in_pixels(area samples, unsigned log_cell, const rmk_image *image);
// And back. It starts on a whole square, as squares_match() needs.
area region_in_samples(rmk_region region, unsigned log_cell);

#endif
