// From a finding to what the caller is told: the map, and where in the image the mark lies.
#ifndef MARK_DETECT_TILE_REPORT_H
#define MARK_DETECT_TILE_REPORT_H

#include "mark/detect/tile_read.h"

// Starts to match the whole message against image number `index`.
rmk_status tile_start_locating(rmk_marker *marker, size_t index, const tile_finding *finding);

// An affine pose may hold only for part of a tilted picture. This follows the mark on from there.
rmk_status tile_widen_pose(rmk_marker *marker, size_t index, tile_finding *finding);

// If the job asks for the region, the device must have done that.
rmk_status tile_report(const rmk_marker *marker, size_t index, const tile_finding *finding,
                       rmk_detection *job);

#endif
