// Finds the poses at which the pilots stand out in the spectrum.
#ifndef MARK_TILE_SEARCH_H
#define MARK_TILE_SEARCH_H

#include "mark/workspace.h"

// Finds up to `count` likely poses in marker->maps, the best first, whose scales lie in [least, most].
// They take the tile's samples to the plane's.
rmk_status tile_find_poses(rmk_marker *marker, double least, double most, matrix *poses, size_t count);

#endif
