// The perspective on which the most pairs of features agree.
#ifndef MARK_TRACE_CONSENSUS_H
#define MARK_TRACE_CONSENSUS_H

#include "mark/trace/features.h"

typedef struct {
  homography pose; // from our pixels to theirs
  size_t support;  // the pairs that agree; 0 if there is no pose
} consensus;

rmk_status consensus_find(rmk_engine *engine, feature_set *ours, const feature_set *theirs, consensus *best);

#endif
