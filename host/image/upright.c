#include "image/upright.h"

#define HALF 0.5F // rounds a sample, which is never negative

bool layout_has_alpha(rmk_layout layout) { return layout == RMK_GREY_ALPHA || layout == RMK_RGBA; }

// Red, green, blue and alpha, from 0 to 1.
static void read_colour(const picture *image, size_t x, size_t y, float colour[4]) {
  const rmk_image *plane = image->planes;
  const void *row = (const char *)plane->pixels + y * plane->stride;
  size_t channels = layout_channels(plane->layout);
  float samples[4] = {0};
  for (size_t c = 0; c < channels; c++)
    samples[c] = plane->bits == 8 ? (float)((const uint8_t *)row)[x * channels + c] * (1.0F / 255)
                                  : (float)((const uint16_t *)row)[x * channels + c] * (1.0F / 65535);
  colour[3] = layout_has_alpha(plane->layout) ? samples[channels - 1] : 1;
  for (size_t c = 0; c < 3; c++) {
    colour[c] =
        plane->layout == RMK_CMYK ? (1 - samples[c]) * (1 - samples[3]) : samples[channels < 3 ? 0 : c];
    if (image->is_premultiplied && colour[3] > 0)
      colour[c] = MIN(colour[c] / colour[3], 1);
  }
}

static void write_colour(const rmk_image *view, size_t pixel, float colour[4]) {
  size_t channels = layout_channels(view->layout);
  for (size_t c = 0; c < 3 && !layout_has_alpha(view->layout); c++)
    colour[c] = 1 + (colour[c] - 1) * colour[3];
  if (view->layout < RMK_RGB) {
    colour[0] = 0.299F * colour[0] + 0.587F * colour[1] + 0.114F * colour[2];
    colour[1] = colour[3];
  }
  for (size_t c = 0; c < channels; c++)
    if (view->bits == 8)
      ((uint8_t *)view->pixels)[pixel * channels + c] = (uint8_t)(colour[c] * 255 + HALF);
    else
      ((uint16_t *)view->pixels)[pixel * channels + c] = (uint16_t)(colour[c] * 65535 + HALF);
}

void upright_colour_at(const picture *image, size_t x, size_t y, float colour[3]) {
  float with_alpha[4];
  read_colour(image, x, y, with_alpha);
  for (size_t c = 0; c < 3; c++)
    colour[c] = 1 + (with_alpha[c] - 1) * with_alpha[3];
}

static bool swaps(unsigned orientation) { return orientation > 4; }
static bool flips_x(unsigned orientation) { return orientation == 2 || orientation == 3 || orientation >= 7; }
static bool flips_y(unsigned orientation) {
  return orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
}

rmk_region upright_region(rmk_region region, const picture *image) {
  size_t x = flips_x(image->orientation) ? image->planes->width - region.x - region.width : region.x;
  size_t y = flips_y(image->orientation) ? image->planes->height - region.y - region.height : region.y;
  return swaps(image->orientation) ? (rmk_region){y, x, region.height, region.width}
                                   : (rmk_region){x, y, region.width, region.height};
}

rmk_status upright_pixels(const picture *image, rmk_layout layout, unsigned bits, rmk_image *view) {
  const rmk_image *plane = image->planes;
  unsigned orientation = image->orientation;
  *view = (rmk_image){.width = swaps(orientation) ? plane->height : plane->width,
                      .height = swaps(orientation) ? plane->width : plane->height,
                      .layout = layout,
                      .bits = bits};
  view->stride = view->width * layout_channels(layout) * bits / 8;
  view->pixels = allocate(view->height, view->stride);
  if (!view->pixels)
    return RMK_ERROR_MEMORY;
  for (size_t down = 0; down < view->height; down++)
    for (size_t across = 0; across < view->width; across++) {
      size_t x = swaps(orientation) ? down : across, y = swaps(orientation) ? across : down;
      float colour[4];
      read_colour(image, flips_x(orientation) ? plane->width - 1 - x : x,
                  flips_y(orientation) ? plane->height - 1 - y : y, colour);
      write_colour(view, down * view->width + across, colour);
    }
  return RMK_OK;
}
