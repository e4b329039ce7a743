#include "image/codecs/planar.h"

#include <string.h>

// Video's range, in levels of 255.
#define LIMITED_SPAN 219.0
#define LIMITED_WHITE 235U

static unsigned stored_bits(unsigned depth) { return depth > 8 ? 16 : 8; }

void planar_use_luma(picture *image, sample_plane luma, size_t width, size_t height, unsigned depth,
                     luma_range range) {
  image->planes[0] = (rmk_image){.pixels = luma.data,
                                 .width = width,
                                 .height = height,
                                 .stride = luma.stride,
                                 .layout = RMK_GREY,
                                 .bits = stored_bits(depth)};
  image->depth = depth;
  image->gain = range == RANGE_FULL ? 1 : LIMITED_SPAN / 255;
  image->white = range == RANGE_FULL ? (1U << depth) - 1 : LIMITED_WHITE << (depth - 8);
}

// Copies a row of one colour. A step is the distance from one sample to the next, in samples.
static void copy_samples(unsigned char *to, size_t to_step, const unsigned char *from, size_t from_step,
                         size_t count, unsigned bits) {
  if (bits == 8)
    for (size_t x = 0; x < count; x++)
      to[x * to_step] = from[x * from_step];
  else
    for (size_t x = 0; x < count; x++)
      memcpy(to + x * to_step * sizeof(uint16_t), from + x * from_step * sizeof(uint16_t), sizeof(uint16_t));
}

static unsigned char *first_in_row(const rmk_image *packed, size_t y, size_t colour) {
  return (unsigned char *)packed->pixels + y * packed->stride + colour * (packed->bits / 8);
}

rmk_status planar_gather(picture *image, const sample_plane colours[3], size_t width, size_t height,
                         unsigned depth) {
  RMK_TRY(picture_allocate(image, width, height, RMK_RGB, stored_bits(depth)));
  image->depth = depth;
  image->white = (1U << depth) - 1;
  const rmk_image *packed = image->planes;
  for (size_t y = 0; y < height; y++)
    for (size_t c = 0; c < 3; c++)
      copy_samples(first_in_row(packed, y, c), 3, colours[c].data + y * colours[c].stride, 1, width,
                   packed->bits);
  return RMK_OK;
}

void planar_scatter(const picture *image, const sample_plane colours[3]) {
  const rmk_image *packed = image->planes;
  for (size_t y = 0; y < packed->height; y++)
    for (size_t c = 0; c < 3; c++)
      copy_samples(colours[c].data + y * colours[c].stride, 1, first_in_row(packed, y, c), 3, packed->width,
                   packed->bits);
}
