// The orientation in EXIF, which starts with its TIFF header.
#ifndef IMAGE_CODECS_EXIF_H
#define IMAGE_CODECS_EXIF_H

#include "base/bytes.h"

// From 1, which is upright, to 8.
unsigned exif_orientation(const unsigned char *data, size_t size);
void exif_set_upright(bytes *exif);

// Appends EXIF that may have something before its header, as the formats' wrappers do.
rmk_status exif_append(bytes *exif, const unsigned char *data, size_t size);

#endif
