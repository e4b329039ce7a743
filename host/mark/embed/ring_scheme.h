// The ring scheme's embedder. Its pattern spans the image's short side, and repeats along the long one.
#ifndef MARK_EMBED_RING_SCHEME_H
#define MARK_EMBED_RING_SCHEME_H

#include "mark/planes/workspace.h"

// Takes up to MAX_BATCH_IMAGES images, which are open in marker->images.
rmk_status ring_scheme_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count);

#endif
