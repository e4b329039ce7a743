// The tile scheme's embedder.
#ifndef MARK_TILE_EMBED_H
#define MARK_TILE_EMBED_H

#include "mark/workspace.h"

// Takes up to BATCH images, which are open in marker->images.
rmk_status tile_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count);

#endif
