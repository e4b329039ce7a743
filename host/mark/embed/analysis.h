// The inside of an analysis.
#ifndef MARK_EMBED_ANALYSIS_H
#define MARK_EMBED_ANALYSIS_H

#include "mark/planes/workspace.h"

struct rmk_analysis {
  // Whose it is, and of what. `marker` is NULL until it is filled in.
  const rmk_marker *marker;
  const embedder_rules *rules;
  rmk_image image;

  texture_survey surveys[2];
  buffer bands;         // one for each survey
  rmk_payload existing; // of the mark that the picture bears already; its size is 0 for none
};

// Fails if the job has an analysis that cannot be of its image.
rmk_status analysis_check(const rmk_marker *marker, const rmk_embedding *job, const embedder_rules *rules);

// Completes the job's analysis, whose `count` surveys have been made, and takes their bands out of
// marker->bands.
rmk_status analysis_keep(rmk_marker *marker, const rmk_embedding *job, size_t count, rmk_payload existing);

#endif
