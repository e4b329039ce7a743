#include "mark/planes/fingerprint.h"

#include <sodium.h>
#include <stdlib.h>

#define INNER_RADIUS 12    // slower waves cannot be told from a change of tone
#define MIN_WAVELENGTH 4.0 // pixels, which a plane with a cell of 2 still holds

cl_float2 fingerprint_radii(const rmk_image *image) {
  double finest = (double)image_long_side(image) / MIN_WAVELENGTH;
  return (cl_float2){{INNER_RADIUS, (float)MIN(finest, FINGERPRINT_REACH)}};
}

rmk_status fingerprint_upload_signs(rmk_marker *marker, const rmk_fingerprint *fingerprints, size_t count) {
  uint8_t(*signs)[FINGERPRINT_BYTES];
  RMK_TRY(ALLOCATE(signs, count));
  for (size_t i = 0; i < count; i++)
    fingerprint_signs(&marker->format, &fingerprints[i], signs[i]);
  rmk_status status = buffer_replace(marker->engine, &marker->signs, signs, count * sizeof *signs);
  sodium_memzero(signs, count * sizeof *signs);
  free(signs);
  return status;
}
