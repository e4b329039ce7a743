// Follows the pilots outward from one patch, and so fits a perspective to the whole plane.
#ifndef MARK_DETECT_POSE_FOLLOW_H
#define MARK_DETECT_POSE_FOLLOW_H

#include "mark/detect/tile_read.h"

// `pose` holds in the patch, and marker->pattern has the pilots at least. It is not followed if they fade
// instead.
rmk_status pose_follow(rmk_marker *marker, area patch, tile_pose *pose, bool *is_followed);

#endif
