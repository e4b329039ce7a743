// Refines a rough pose into a registration that holds to a fraction of a sample, from coarse levels to fine.
#ifndef MARK_TRACE_ALIGNMENT_H
#define MARK_TRACE_ALIGNMENT_H

#include "mark/trace/registration.h"

// Set the first four, and zero the rest. Follow with aligner_release().
typedef struct {
  filters *tools;
  const pyramid *original, *leak;
  unsigned finest_level; // of the original, that a mark could need
  registered_leak warped;
  plane ours, theirs, scratch; // the detail of each
  unsigned our_level;          // that `ours` is of, if it has any
  readback squares;
  movement *wanted;
  size_t wanted_capacity;
} aligner;

void aligner_release(aligner *work);

typedef struct {
  registration map;
  overlap seen;
  unsigned level; // the finest at which the leak still has detail
  // The correlation of the two pictures' detail, at a middle level. It is 0 if too little of them overlaps.
  double likeness;
} alignment;

// The likeness under a pose as it is, at a coarse level.
rmk_status alignment_glance(aligner *work, homography pose, double *likeness);

// Takes a pose as it is.
rmk_status alignment_keep(aligner *work, homography pose, alignment *result);

// It gives up early on pictures that are not alike.
rmk_status alignment_refine(aligner *work, homography pose, alignment *result);

#define MIN_LIKENESS 0.3 // of one picture

#endif
