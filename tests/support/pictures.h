// Images and markers for tests.
#ifndef SUPPORT_PICTURES_H
#define SUPPORT_PICTURES_H

#include "support/check.h"

// Waves and grain, in pixels to free(). Rows are padded. JPEG blocks hold small random coefficients.
rmk_image textured_image(size_t width, size_t height, rmk_layout layout, unsigned bits);

rmk_marker *marker_for(const char *profile, uint8_t key, rmk_scheme scheme);

#endif
