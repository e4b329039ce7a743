// Where each place of an original is in a leak: a smooth bend, and then a perspective.
#ifndef MARK_TRACE_REGISTRATION_H
#define MARK_TRACE_REGISTRATION_H

#include "mark/trace/correction.h"
#include "mark/trace/pyramid.h"

#define BEND_CELLS 24               // along the original's longer side
#define BEND_KNOTS (BEND_CELLS + 3) // that a cubic B-spline then has

typedef struct {
  homography pose;
  // The bend is a spline of shifts, in the original's pixels. Its knots are numbered along the shorter side
  // first.
  double cell;
  size_t columns, rows;
  point knots[BEND_KNOTS * BEND_KNOTS];
} registration;

// One that does not bend.
registration registration_of(const pyramid *original, homography pose);
point registration_apply(const registration *map, point at);

// Corrects the pose.
rmk_status registration_move(registration *map, const movement *wanted, size_t count, extent around);
// Corrects the bend. `roughness` is what the second differences of its knots are expected to be, in pixels.
rmk_status registration_bend(registration *map, const movement *wanted, size_t count, double roughness);
// What they are around a part, as a root mean square.
double registration_roughness(const registration *map, extent around);

// The part of the original that a leak shows.
typedef struct {
  extent around;
  double share; // of the original's area; with 0, nothing else is set
  double zoom;  // the leak's pixels to one of the original's, at the centre
} overlap;

overlap registration_overlap(const registration *map, const pyramid *original, const pyramid *leak);

// A leak, brought to a level of its original.
typedef struct {
  plane luma;
  plane known; // 1 where the leak has a sample, and 0 where it has none
  plane softened;
} registered_leak;

rmk_status registration_warp(filters *tools, const registration *map, double zoom, const pyramid *leak,
                             const pyramid *original, unsigned level, registered_leak *result);
void registered_leak_release(registered_leak *old);

#endif
