// Pictures whose codec keeps each colour in a plane of its own, in 16-bit words if a sample has over 8 bits.
#ifndef IMAGE_CODECS_PLANAR_H
#define IMAGE_CODECS_PLANAR_H

#include "image/picture.h"

typedef struct {
  unsigned char *data;
  size_t stride; // in bytes
} sample_plane;

// Whether luma uses every level, or only video's 16 to 235 of 255.
typedef enum { RANGE_LIMITED, RANGE_FULL } luma_range;

// Makes the luma the picture, without copying it. `depth` is the bits in use in a sample.
void planar_use_luma(picture *image, sample_plane luma, size_t width, size_t height, unsigned depth,
                     luma_range range);

// Gathering makes the picture a packed copy of red, green and blue. Scattering copies that back.
rmk_status planar_gather(picture *image, const sample_plane colours[3], size_t width, size_t height,
                         unsigned depth);
void planar_scatter(const picture *image, const sample_plane colours[3]);

#endif
