// Finds poses that stretch the tile along any direction, and then turn and scale it: every affine map. There
// are too many for the full log-polar map, so they are tried on the coarse one, and the best are refined.
#ifndef MARK_DETECT_POSE_AFFINE_H
#define MARK_DETECT_POSE_AFFINE_H

#include "mark/detect/pilots.h"

#define WIDEST_STRETCH 2.1 // of the longer axis over the shorter
#define MAX_AFFINE_POSES 48

// From marker->maps, the best first.
rmk_status pose_find_affine(rmk_marker *marker, scale_range scales, double stretch, scored_pose *poses,
                            size_t count);

#endif
