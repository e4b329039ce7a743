// Follows the pilots outward from one patch, and so fits a perspective to the whole plane.
#ifndef MARK_DETECT_POSE_FOLLOW_H
#define MARK_DETECT_POSE_FOLLOW_H

#include "mark/detect/tile_read.h"

// On entry `pose` is right for the patch, and marker->pattern holds the pilots or a whole message. If the
// match fades as the part grows, `is_followed` is false and the pose is of no use.
rmk_status pose_follow(rmk_marker *marker, area patch, tile_pose *pose, bool *is_followed);

#endif
