// The features of a picture, and the pairs of them that two pictures seem to share.
#ifndef MARK_TRACE_FEATURES_H
#define MARK_TRACE_FEATURES_H

#include "mark/trace/pyramid.h"

// Starts zeroed. Follow with features_release().
typedef struct {
  keypoint *points; // in pixels
  size_t count;
  buffer descriptors;
  plane layers[SCALE_LAYERS], enlarged; // while they are found
  buffer scratch;
} feature_set;

// Replaces what the set held. The finest octave that is searched has at most `max_samples`. Waits for the
// device.
rmk_status features_find(filters *tools, const pyramid *picture, size_t max_samples, feature_set *features);
void features_release(feature_set *old);

typedef struct {
  keypoint ours, theirs;
  bool is_mirrored;
  float doubt; // the squared distance of their descriptors, over that of the next best
} feature_pair;

// Gives pairs to free(), the least doubtful first. No feature is in two that are both mirrored, or both not.
rmk_status features_pair(rmk_engine *engine, feature_set *ours, const feature_set *theirs,
                         feature_pair **pairs, size_t *count);

#endif
