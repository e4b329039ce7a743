// Adds a fingerprint to a mark.
#ifndef MARK_EMBED_FINGERPRINT_H
#define MARK_EMBED_FINGERPRINT_H

#include "mark/embed/mask.h"

// `mark` is the image's plane at the cell of `amplitude`, which is the finest tile's mask. The error of that
// grows by the fingerprint's.
rmk_status fingerprint_add(rmk_marker *marker, const rmk_embedding *job, mask *amplitude, const plane *mark);

#endif
