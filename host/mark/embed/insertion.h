// Adds the marks of a batch to its images, and gives those back to the host.
#ifndef MARK_EMBED_INSERTION_H
#define MARK_EMBED_INSERTION_H

#include "mark/embed/mask.h"

// Starts to add the pattern to image number `index`, after which marker->tiles may be used again. If there is
// a `coarse` mask, the pattern that follows in marker->tiles is added too, under that one. So is the job's
// fingerprint, whose error `amplitude` then includes.
rmk_status insertion_start(rmk_marker *marker, size_t index, const rmk_embedding *job, mask *amplitude,
                           const mask *coarse, pattern source);

// Completes every job that is not already_marked, each of which has been started with its mask.
rmk_status insertion_finish(rmk_marker *marker, rmk_embedding *jobs, const mask *masks, size_t count);

#endif
