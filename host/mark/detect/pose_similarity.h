// Finds poses that turn and scale the tile, or stretch an upright one a little. There are few enough to try
// them all on the full log-polar map, so this finds the faintest marks.
#ifndef MARK_DETECT_POSE_SIMILARITY_H
#define MARK_DETECT_POSE_SIMILARITY_H

#include "mark/detect/pilots.h"

#define SIMILARITY_POSES 40
#define STRETCHED_POSES 6

// From marker->maps, the best first.
// `stretched`, unless it is NULL, gets STRETCHED_POSES more, which stretch an upright picture further.
rmk_status pose_find_similarity(rmk_marker *marker, scale_range scales, scored_pose poses[SIMILARITY_POSES],
                                scored_pose *stretched);

#endif
