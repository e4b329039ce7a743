// The tile scheme's detector.
//
// # How a mark is searched for
//
// An edit has moved the tile by an unknown map, its *pose*. Given the pose, reading is simple, so the search
// is one for poses, from the cheapest to the dearest, and it ends at the first that reads.
//
// ## Reading one pose
//
// 1. whiten_image() makes a *plane* of the luma, with one sample for each cell of pixels, and takes the
//    picture out of it as far as a filter can.
// 2. fold_upright() or fold_posed() adds up all repeats of the tile under the pose. The mark adds up in step,
//    and what is left of the picture does not.
// 3. tile_keep() transforms the sum, and keeps the *band* of it that holds the mark.
// 4. tile_read() finds the shift, mirror and sign at which the pilots match best. That match is the *score*.
//    If it is high enough, message_decode() decodes the soft bits and tests the keyed tag.
//
// Only the tag decides that a mark is there. Scores merely rank the poses, so a new way to guess them cannot
// cause a false find, as long as no more than MAX_FAILED_TAGS tests fail in an image.
//
// ## Finding poses
//
// tile_try_unedited() first reads every image of a batch as it lies, since most copies are not edited. For
// each that is left, tile_search() goes through the planes of every cell that could suit it. One plane serves
// an octave of scales.
//
// - Quick: each plane as it lies.
// - Normal: maps_make() maps the plane's spectrum by angle and by the logarithm of the frequency. No shift
//   changes that map, and a turn or a scaling only slides it. pose_find_similarity() slides the pilots over
//   it, and the best poses are read. If none reads, pose_find_affine() adds stretches and shears.
//   A reading that nearly decodes is tried again at the poses around its own.
// - Deep, if all that has failed: small crops and blurred copies in a coarser plane; the part within the
//   picture's own edges, from quadrilateral_straighten(); a perspective, which tile_search_warped() finds in
//   one patch and pose_follow() extends; and last the normal search again, with more poses and smaller
//   scales.
//
// ## Reporting
//
// With the message known, the whole pattern can be matched against each square of the plane. region_find()
// gives the rectangle in which it matches, and tile_report() gives the pose as a map between pixels.
//
// every_mark.h tells how the search goes on from there, where all of an image's marks are wanted.
#ifndef MARK_DETECT_TILE_SCHEME_H
#define MARK_DETECT_TILE_SCHEME_H

#include "mark/planes/workspace.h"

// Takes up to MAX_BATCH_IMAGES images, which are open in marker->images.
rmk_status tile_scheme_detect(rmk_marker *marker, rmk_detection *jobs, size_t count);

#endif
