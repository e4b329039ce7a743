// The tile scheme's embedder.
#ifndef MARK_EMBED_TILE_SCHEME_H
#define MARK_EMBED_TILE_SCHEME_H

#include "mark/planes/workspace.h"

// Takes up to MAX_BATCH_IMAGES images, which are open in marker->images.
rmk_status tile_scheme_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count);

#endif
