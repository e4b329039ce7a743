// A small change of a perspective, fitted to how far points should move. Its unknowns are those of a
// similarity, and four more that it uses only as far as the points demand.
#ifndef MARK_TRACE_CORRECTION_H
#define MARK_TRACE_CORRECTION_H

#include "base/homography.h"
#include "mark/trace/least_squares.h"

// Roughly where the points are.
typedef struct {
  point centre;
  double radius;
} extent;

// That the point `at` should move so that its product with `direction` grows by `amount`. The unit of those
// two is such that the observation has a variance of 1.
typedef struct {
  point at, direction;
  double amount;
} movement;

rmk_status correction_fit(const movement *wanted, size_t count, extent around, homography *change);

#endif
