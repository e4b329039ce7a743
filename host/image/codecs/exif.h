// The orientation in EXIF, which starts with its TIFF header.
#ifndef IMAGE_CODECS_EXIF_H
#define IMAGE_CODECS_EXIF_H

#include "base/bytes.h"

// How the stored picture is turned to show it.
enum {
  ORIENTATION_UPRIGHT = 1,
  ORIENTATION_MIRRORED = 2, // left to right
  ORIENTATION_HALF_TURN = 3,
  ORIENTATION_FLIPPED = 4,    // top to bottom
  ORIENTATION_TRANSPOSED = 5, // mirrored in the diagonal from the top left
  ORIENTATION_CLOCKWISE = 6,  // by a quarter turn
  ORIENTATION_TRANSVERSE = 7, // mirrored in the other diagonal
  ORIENTATION_ANTICLOCKWISE = 8,
};

static inline bool orientation_swaps_sides(unsigned orientation) {
  return orientation >= ORIENTATION_TRANSPOSED;
}

// Upright if the tag is missing or invalid.
unsigned exif_orientation(const unsigned char *data, size_t size);
void exif_set_upright(bytes *exif);

// Where the TIFF header is, after the prefix that some formats put before it; `size` if there is none.
size_t exif_start(const unsigned char *data, size_t size);
// Appends EXIF from there on.
rmk_status exif_append(bytes *exif, const unsigned char *data, size_t size);

#endif
