// Rectangles of pixels.
#ifndef BASE_REGIONS_H
#define BASE_REGIONS_H

#include "base/base.h"
#include <ringmark/mark.h>

static inline size_t region_pixels(rmk_region region) { return region.width * region.height; }

// It is empty if they do not meet.
static inline rmk_region region_intersection(rmk_region a, rmk_region b) {
  size_t left = MAX(a.x, b.x), right = MIN(a.x + a.width, b.x + b.width);
  size_t top = MAX(a.y, b.y), bottom = MIN(a.y + a.height, b.y + b.height);
  return left < right && top < bottom ? (rmk_region){left, top, right - left, bottom - top} : (rmk_region){0};
}

// Whether most of the smaller lies in the larger.
static inline bool regions_coincide(rmk_region a, rmk_region b) {
  return 2 * region_pixels(region_intersection(a, b)) > MIN(region_pixels(a), region_pixels(b));
}

#endif
