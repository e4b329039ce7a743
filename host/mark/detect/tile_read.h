// From folded tiles to messages.
#ifndef MARK_DETECT_TILE_READ_H
#define MARK_DETECT_TILE_READ_H

#include "mark/planes/matrix.h"
#include "mark/planes/workspace.h"

#define MAX_DECODINGS 16 // that may fail in one search
_Static_assert(MAX_DECODINGS *TAGS_PER_DECODING < MAX_FAILED_TAGS,
               "a search for one mark must not run out of tests");
#define MAX_MARKS_IN_SEARCH 8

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

static inline bool tile_pose_is_affine(const tile_pose *pose) {
  return pose->to_plane.m[2][0] == 0 && pose->to_plane.m[2][1] == 0;
}

// Of the SYMMETRIES, the first so many are the mirrors and the half turn. The rest add a quarter turn, which
// a pose from the pilots' magnitudes has settled already.
#define MIRROR_SYMMETRIES (SYMMETRIES / 2)

typedef struct {
  tile_message message;
  tile_pose pose;
  double score;
} tile_mark;

// A search of one image, so far. Zeroed, it ends at its first mark.
typedef struct {
  tile_mark marks[MAX_MARKS_IN_SEARCH]; // each with another payload
  size_t count;
  double best_miss;      // the highest score of a reading that gave no mark
  tile_pose missed_pose; // of that reading
  int decodings;         // that failed
  tag_tests tests;
  bool goes_on; // after its first mark
} tile_finding;

static inline bool tile_is_over(const tile_finding *finding) {
  return finding->count == (finding->goes_on ? MAX_MARKS_IN_SEARCH : 1);
}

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
