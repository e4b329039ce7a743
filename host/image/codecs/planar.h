// Pictures whose codec keeps each colour in a plane of its own, in 16-bit words if a sample has over 8 bits.
#ifndef IMAGE_CODECS_PLANAR_H
#define IMAGE_CODECS_PLANAR_H

#include "image/picture.h"

typedef struct {
  unsigned char *data;
  size_t stride;
} sample_plane;

// Takes the luma as the picture, where it lies.
void planar_use_luma(picture *image, sample_plane luma, size_t width, size_t height, unsigned depth,
                     bool has_full_range);

// Makes the picture a packed copy of red, green and blue; and puts that back.
rmk_status planar_gather(picture *image, const sample_plane colours[3], size_t width, size_t height,
                         unsigned depth);
void planar_scatter(const picture *image, const sample_plane colours[3]);

#endif
