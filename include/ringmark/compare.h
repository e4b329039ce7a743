// Compares a leaked image with its unmarked original, in memory. That reads marks which no search can find
// any more, and fingerprints. trace.h does the whole job, on files and a ledger.
#ifndef RINGMARK_COMPARE_H
#define RINGMARK_COMPARE_H

#include <ringmark/mark.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RMK_MESH_POINTS 33 // on a side
#define RMK_MAX_COMPARED_PAYLOADS 4
#define RMK_COMPARED_TAGS 16 // messages whose tag one comparison tests, at most

typedef struct rmk_comparison {
  size_t struct_size;
  rmk_image leak;
  rmk_image original; // of the size, and the way up, that it had when it was marked
  const rmk_fingerprint *fingerprints;
  size_t fingerprint_count;
  // Gets a score for each of those, or 0 unless `registered`. If a fingerprint's copy had no part in the
  // leak, its score reaches t with a chance below exp(-t * t / 2), whatever the leak holds.
  double *scores;
  // Results. The rest hold only if `registered`.
  double likeness; // the correlation of the two pictures' detail, once they are registered
  double coverage; // the share of the original that the leak shows
  // As in an rmk_detection, at the centre of that part.
  double rotation, scale;
  // mesh[j][i] is the (x, y) in the leak, or beyond it, of the point that lies i and j even steps from the
  // original's top left corner to its bottom right one.
  float mesh[RMK_MESH_POINTS][RMK_MESH_POINTS][2];
  // The tiles that were read, and how well each agrees with the leak, in standard deviations. A wrong one has
  // a chance of at most RMK_COMPARED_TAGS / 2^40.
  size_t payload_count;
  rmk_payload payloads[RMK_MAX_COMPARED_PAYLOADS];
  double payload_scores[RMK_MAX_COMPARED_PAYLOADS];
  bool registered; // the leak shows the original, or a part of it
  bool mirrored;
  uint8_t padding[6];
} rmk_comparison;
#define RMK_COMPARISON_INIT                                                                                  \
  { .struct_size = sizeof(rmk_comparison) }

// Registers the leak to the original, through any turn, mirror, crop, perspective or gentle bending,
// subtracts that, and reads what remains. Both images are only read. Two different pictures are no error. The
// marker must be of the tile scheme.
RMK_API rmk_status rmk_compare(rmk_marker *marker, rmk_comparison *comparison);

#define RMK_MIN_SHARED_FEATURES 6 // that two different pictures seldom have

// A quick test of which pictures a leak shows, for which thumbnails will do. Each of `counts` gets the number
// of features that its picture shares with the leak under one perspective.
RMK_API rmk_status rmk_count_shared_features(rmk_marker *marker, const rmk_image *leak,
                                             const rmk_image *pictures, size_t count, size_t *counts);

#ifdef __cplusplus
}
#endif
#endif
