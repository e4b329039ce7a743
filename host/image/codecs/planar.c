#include "image/codecs/planar.h"

#include <string.h>

// Of video, in levels of 255.
#define LIMITED_RANGE 219.0
#define LIMITED_WHITE 235U

void planar_use_luma(picture *image, sample_plane luma, size_t width, size_t height, unsigned depth,
                     bool has_full_range) {
  image->planes[0] = (rmk_image){luma.data, width, height, luma.stride, RMK_GREY, depth > 8 ? 16 : 8, NULL};
  image->depth = depth;
  image->gain = has_full_range ? 1 : LIMITED_RANGE / 255;
  image->white = has_full_range ? (1U << depth) - 1 : LIMITED_WHITE << (depth - 8);
}

static void copy(const rmk_image *packed, const sample_plane colours[3], bool gathers) {
  for (size_t y = 0; y < packed->height; y++)
    for (size_t c = 0; c < 3; c++) {
      unsigned char *row = (unsigned char *)packed->pixels + y * packed->stride,
                    *own = colours[c].data + y * colours[c].stride;
      for (size_t x = 0; x < packed->width; x++)
        if (packed->bits == 8)
          *(gathers ? &row[3 * x + c] : &own[x]) = gathers ? own[x] : row[3 * x + c];
        else
          memcpy(gathers ? row + 6 * x + 2 * c : own + 2 * x, gathers ? own + 2 * x : row + 6 * x + 2 * c, 2);
    }
}

rmk_status planar_gather(picture *image, const sample_plane colours[3], size_t width, size_t height,
                         unsigned depth) {
  RMK_TRY(picture_allocate(image, width, height, RMK_RGB, depth > 8 ? 16 : 8));
  image->depth = depth;
  image->white = (1U << depth) - 1;
  copy(image->planes, colours, true);
  return RMK_OK;
}

void planar_scatter(const picture *image, const sample_plane colours[3]) {
  copy(image->planes, colours, false);
}
