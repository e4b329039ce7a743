// Adds the marks of a batch to its images, and gives those back to the host.
#ifndef MARK_EMBED_INSERTION_H
#define MARK_EMBED_INSERTION_H

#include "mark/embed/mask.h"

// Uses up the pattern for image number `index`, and waits for nothing. `coarse`, unless it is NULL, is for
// the next tile.
rmk_status insertion_start(rmk_marker *marker, size_t index, const mask *amplitude, const mask *coarse,
                           pattern source);

// Completes every job that is not already_marked, each of which has been started with its mask.
rmk_status insertion_finish(rmk_marker *marker, rmk_embedding *jobs, const mask *masks, size_t count);

#endif
