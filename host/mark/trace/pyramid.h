// An image's luma at every octave. Level k has one sample for each square of 2^k pixels on a side.
#ifndef MARK_TRACE_PYRAMID_H
#define MARK_TRACE_PYRAMID_H

#include "mark/planes/image.h"
#include "mark/trace/filters.h"

#define MAX_LEVELS 24 // enough to bring any side to one sample

// Starts zeroed. Follow with pyramid_release().
typedef struct {
  size_t width, height; // of the image
  unsigned first, last; // the levels that it has
  plane levels[MAX_LEVELS];
} pyramid;

rmk_status pyramid_build(filters *tools, device_image *image, pyramid *result);
void pyramid_release(pyramid *old);

static inline double level_cell(unsigned level) { return ldexp(1, (int)level); }

// The coarsest level whose samples are no wider than so many pixels, or else the finest.
unsigned pyramid_level_for(const pyramid *of, double pixels);

#endif
