// From folded tiles to messages.
#ifndef MARK_TILE_READ_H
#define MARK_TILE_READ_H

#include "device/fft.h"
#include "mark/workspace.h"

// Bounds the chance of a false find; see docs/robustness.md.
#define MOST_DECODINGS 16
_Static_assert(1000000000ULL * MOST_DECODINGS * TAGS_PER_DECODING < 1ULL << TAG_BITS,
               "a false find is too likely");

static const fft_shape tile_shape = {TILE, TILE, false, false};

// A search for one image's mark, so far.
typedef struct {
  double score; // the best, or that of the find
  tile_message message;
  matrix pose; // takes the tile's samples to the image's pixels
  int decodings;
  bool found;
} tile_finding;

// Call this after folding tile number `index` of `count` into marker->tiles, at index % TILES. Whenever those
// are full, it transforms them into marker->bands.
rmk_status tile_keep(rmk_marker *marker, size_t index, size_t count);

// Reads the first `count` bands under the first `symmetries` symmetries, and decodes the promising ones. Tile
// i was folded at poses[i], and counts toward findings[i]; several may count toward one. Waits for the
// device.
rmk_status tile_read(rmk_marker *marker, size_t count, int symmetries, const matrix *poses,
                     tile_finding *const *findings);

#endif
