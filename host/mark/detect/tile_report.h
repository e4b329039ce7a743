// From a finding to what the caller is told: the map, and where in the image the mark lies.
#ifndef MARK_DETECT_TILE_REPORT_H
#define MARK_DETECT_TILE_REPORT_H

#include "mark/detect/tile_read.h"

// Starts to match the whole message against image number `index`.
rmk_status tile_start_locating(rmk_marker *marker, size_t index, const tile_finding *finding);

// An affine pose may hold only for part of a tilted picture. This follows the mark on from there.
rmk_status tile_widen_pose(rmk_marker *marker, size_t index, tile_finding *finding);

// Fills in the job's results. If it asks for the region, first call tile_start_locating() and wait for the
// device.
rmk_status tile_report(const rmk_marker *marker, size_t index, const tile_finding *finding,
                       rmk_detection *job);

#endif
