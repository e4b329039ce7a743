// From folded tiles to messages.
#ifndef MARK_DETECT_TILE_READ_H
#define MARK_DETECT_TILE_READ_H

#include "mark/planes/matrix.h"
#include "mark/planes/workspace.h"

// For one image. It bounds the chance of a false find: see docs/robustness.md, "False finds".
#define MAX_DECODINGS 16
_Static_assert(1000000000ULL * MAX_DECODINGS * TAGS_PER_DECODING < 1ULL << TAG_BITS,
               "a false find is too likely");

// How the pattern lies in the plane of one cell.
typedef struct {
  homography to_plane; // from the tile's samples
  unsigned log_cell;
  bool is_inverted;
} tile_pose;

// The pose of a mark that lies as it was made.
static inline tile_pose tile_upright_pose(unsigned log_cell) {
  return (tile_pose){.to_plane = homography_scaling(1), .log_cell = log_cell};
}

// Of the SYMMETRIES, the first so many are the mirrors and the half turn. The rest add a quarter turn, which
// a pose from the pilots' magnitudes has settled already.
#define MIRROR_SYMMETRIES (SYMMETRIES / 2)

// A search for one image's mark, so far.
typedef struct {
  double score; // the best, or that of the find
  tile_message message;
  tile_pose pose;
  int decodings;
  bool found;
} tile_finding;

// Call this after folding tile number `index` of `count` into marker->tiles, at index % TILES_AT_ONCE.
// Whenever those are full, it transforms them into marker->bands.
rmk_status tile_keep(rmk_marker *marker, size_t index, size_t count);

// Reads the first `count` bands under the first `symmetries` symmetries, and decodes the promising ones. Tile
// i was folded at poses[i], and counts toward findings[i]; several may count toward one. Waits for the
// device.
rmk_status tile_read(rmk_marker *marker, size_t count, int symmetries, const tile_pose *poses,
                     tile_finding *const *findings);

// The same, but it decodes nothing. It gives each pose the symmetry, shift and sign that suit its pilots
// best.
rmk_status tile_align(rmk_marker *marker, size_t count, int symmetries, tile_pose *poses, float *scores);

#endif
