// From a mark that was found to what the caller is told: the map, and where in the image the mark lies.
#ifndef MARK_DETECT_TILE_REPORT_H
#define MARK_DETECT_TILE_REPORT_H

#include "mark/detect/tile_read.h"

// Starts to match the whole message against image number `index`.
rmk_status tile_start_locating(rmk_marker *marker, size_t index, const tile_mark *mark);
// Once the device has done that.
rmk_status tile_finish_locating(const rmk_marker *marker, size_t index, const tile_mark *mark,
                                rmk_region *region);

// An affine pose may hold only for part of a tilted picture. This follows the mark on from there.
rmk_status tile_widen_pose(rmk_marker *marker, size_t index, tile_mark *mark);

// Fills in the job's results, but for the region. Under a perspective, its rotation and scale are those at
// the centre of `around`.
void tile_report(const tile_mark *mark, rmk_region around, rmk_detection *job);

#endif
