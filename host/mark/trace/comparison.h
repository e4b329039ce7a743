// A comparison of a leak with an original.
//
// # From two pictures to a score
//
// 1. pyramid_build() makes each picture's luma at every octave.
// 2. A rough *pose* is guessed, in turn, until one surely holds: that the leak is the whole original, under a
//    mirror or a quarter turn; the perspective on which consensus_find() sees the most features agree; and
//    the shift that sliding_find() gives.
// 3. alignment_refine() corrects a pose, and adds a smooth bend. It also tells whether the two are one
// picture.
// 4. residue_find() subtracts the original from the registered leak.
// 5. evidence_read() scores each fingerprint on the residue, and reads the tile from it.
//
// The key and the fingerprints enter only in the last step, and only one registration gets that far. So
// however many poses were tried, each fingerprint is tested once.
#ifndef MARK_TRACE_COMPARISON_H
#define MARK_TRACE_COMPARISON_H

#include "mark/planes/workspace.h"
#include <ringmark/compare.h>

#define MIN_COMPARED_SIDE 16 // pixels; a smaller image is like no other

// The leak is open as the first of marker->images, and the original as the second. The job's results are
// zero.
rmk_status comparison_run(rmk_marker *marker, rmk_comparison *job);

// The leak is open likewise. Each picture in turn becomes the second image, with `pinned` as for
// image_open().
rmk_status comparison_count_features(rmk_marker *marker, const rmk_image *pictures, size_t count,
                                     void *pinned, size_t *counts);

#endif
