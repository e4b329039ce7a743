// The frequencies that an image's fingerprint has, and the signs of fingerprints on the device.
#ifndef MARK_PLANES_FINGERPRINT_H
#define MARK_PLANES_FINGERPRINT_H

#include "mark/planes/workspace.h"

// The least and the greatest, in cycles along the image's longer side.
cl_float2 fingerprint_radii(const rmk_image *image);

// For a kernel that takes one bin in each work-item.
static inline grid grid_of_fingerprint(const rmk_engine *engine) {
  return grid_of(engine, (size_t)2 * FINGERPRINT_REACH, FINGERPRINT_REACH, 1);
}

// Leaves them in marker->signs, one after another.
rmk_status fingerprint_upload_signs(rmk_marker *marker, const rmk_fingerprint *fingerprints, size_t count);

#endif
