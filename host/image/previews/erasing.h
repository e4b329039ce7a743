// Erases previews within metadata, and what declares them. Nothing moves or changes its size, so every offset
// stays true, even those in a maker's own notes.
#ifndef IMAGE_PREVIEWS_ERASING_H
#define IMAGE_PREVIEWS_ERASING_H

#include "base/base.h"

// In bytes of any kind, such as Photoshop's resources.
void erase_pictures(unsigned char *data, size_t size);

// A few bytes may come before its TIFF header.
void erase_in_exif(unsigned char *data, size_t size);

// In the tags of a TIFF file, whose own pixels stay.
void erase_in_tiff(unsigned char *data, size_t size);

// What the file has lost, and its XMP must no longer declare. Each includes the one before.
typedef enum {
  XMP_LOST_PREVIEWS,  // and copies and clips
  XMP_LOST_EXTENSION, // the further segments that a JPEG's XMP may have
  XMP_LOST_MAPS
} xmp_loss;

void erase_in_xmp(unsigned char *data, size_t size, xmp_loss loss);

#endif
