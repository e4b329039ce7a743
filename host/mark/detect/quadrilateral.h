// A photographed or tilted picture often shows its own four edges, and those give its perspective.
#ifndef MARK_DETECT_QUADRILATERAL_H
#define MARK_DETECT_QUADRILATERAL_H

#include "mark/planes/matrix.h"
#include "mark/planes/workspace.h"

// If the image that has just been whitened has such edges, this leaves only what lies within them in
// marker->whitened, as a rectangle. `to_plane` then takes the new samples to the old.
rmk_status quadrilateral_straighten(rmk_marker *marker, bool *is_found, homography *to_plane);

#endif
