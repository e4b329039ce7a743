// The steps of the tile scheme.
#ifndef MARK_TILE_H
#define MARK_TILE_H

#include "mark/marker.h"

// Bounds the chance of a false find; see docs/robustness.md.
#define MOST_DECODINGS 16
_Static_assert(1000000000ULL * MOST_DECODINGS * TAGS_PER_DECODING < 1ULL << TAG_BITS,
               "a false find is too likely");

static const fft_shape tile_shape = {TILE, TILE, false};

// A search for one image's mark, so far.
typedef struct {
  double score; // the best, or that of the find
  tile_message message;
  matrix pose; // takes the tile's samples to the image's pixels
  int decodings;
  bool found;
} tile_finding;

// Transforms the first `count` folded tiles into marker->bands, reads those under the first `symmetries`
// symmetries, and decodes the promising ones. Tile i was folded at poses[i], and counts toward findings[i];
// several may count toward one.
rmk_status tile_read(rmk_marker *marker, size_t count, int symmetries, const matrix *poses,
                     tile_finding *const *findings);

// Finds up to `count` likely poses in marker->maps, the best first, whose scales lie in [least, most].
// They take the tile's samples to the plane's.
rmk_status tile_find_poses(rmk_marker *marker, double least, double most, matrix *poses, size_t count);

#endif
