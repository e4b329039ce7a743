#include "image/upright.h"

#include "image/codecs/exif.h"

#define HALF 0.5F // rounds a sample, which is never negative

// The colours' shares of luma, from ITU-R BT.601.
#define RED_WEIGHT 0.299F
#define GREEN_WEIGHT 0.587F
#define BLUE_WEIGHT 0.114F

enum { RED, GREEN, BLUE, ALPHA }; // the places in a colour
enum { BLACK_INK = 3 };           // its place in a CMYK pixel

bool layout_has_alpha(rmk_layout layout) { return layout == RMK_GREY_ALPHA || layout == RMK_RGBA; }

static float over_white(float value, float alpha) { return 1 + (value - 1) * alpha; }

// Red, green, blue and alpha, from 0 to 1, and not premultiplied.
static void read_colour(const picture *image, size_t x, size_t y, float colour[4]) {
  const rmk_image *plane = image->planes;
  const void *row = (const char *)plane->pixels + y * plane->stride;
  size_t channels = layout_channels(plane->layout);
  float samples[4] = {0};
  for (size_t c = 0; c < channels; c++)
    samples[c] = plane->bits == 8 ? (float)((const uint8_t *)row)[x * channels + c] * (1.0F / 255)
                                  : (float)((const uint16_t *)row)[x * channels + c] * (1.0F / 65535);
  colour[ALPHA] = layout_has_alpha(plane->layout) ? samples[channels - 1] : 1;
  for (size_t c = 0; c < 3; c++) {
    if (plane->layout == RMK_CMYK)
      colour[c] = (1 - samples[c]) * (1 - samples[BLACK_INK]);
    else
      colour[c] = samples[layout_is_grey(plane->layout) ? 0 : c];
    if (image->is_premultiplied && colour[ALPHA] > 0)
      colour[c] = MIN(colour[c] / colour[ALPHA], 1);
  }
}

static void write_colour(const rmk_image *upright, size_t pixel, float colour[4]) {
  size_t channels = layout_channels(upright->layout);
  if (!layout_has_alpha(upright->layout))
    for (size_t c = 0; c < 3; c++)
      colour[c] = over_white(colour[c], colour[ALPHA]);
  if (layout_is_grey(upright->layout)) { // the samples to write are luma and alpha
    colour[0] = RED_WEIGHT * colour[RED] + GREEN_WEIGHT * colour[GREEN] + BLUE_WEIGHT * colour[BLUE];
    colour[1] = colour[ALPHA];
  }
  for (size_t c = 0; c < channels; c++)
    if (upright->bits == 8)
      ((uint8_t *)upright->pixels)[pixel * channels + c] = (uint8_t)(colour[c] * 255 + HALF);
    else
      ((uint16_t *)upright->pixels)[pixel * channels + c] = (uint16_t)(colour[c] * 65535 + HALF);
}

void upright_colour_at(const picture *image, size_t x, size_t y, float colour[3]) {
  float with_alpha[4];
  read_colour(image, x, y, with_alpha);
  for (size_t c = 0; c < 3; c++)
    colour[c] = over_white(with_alpha[c], with_alpha[ALPHA]);
}

// Whether the stored picture's x or y runs backwards in the upright one.
static bool flips_x(unsigned orientation) {
  return orientation == ORIENTATION_MIRRORED || orientation == ORIENTATION_HALF_TURN ||
         orientation == ORIENTATION_TRANSVERSE || orientation == ORIENTATION_ANTICLOCKWISE;
}

static bool flips_y(unsigned orientation) {
  return orientation == ORIENTATION_HALF_TURN || orientation == ORIENTATION_FLIPPED ||
         orientation == ORIENTATION_CLOCKWISE || orientation == ORIENTATION_TRANSVERSE;
}

rmk_region upright_region(rmk_region region, const picture *image) {
  size_t x = flips_x(image->orientation) ? image->planes->width - region.x - region.width : region.x;
  size_t y = flips_y(image->orientation) ? image->planes->height - region.y - region.height : region.y;
  return orientation_swaps_sides(image->orientation) ? (rmk_region){y, x, region.height, region.width}
                                                     : (rmk_region){x, y, region.width, region.height};
}

rmk_status upright_pixels(const picture *image, rmk_layout layout, unsigned bits, rmk_image *upright) {
  const rmk_image *plane = image->planes;
  unsigned orientation = image->orientation;
  bool swaps = orientation_swaps_sides(orientation);
  *upright = (rmk_image){.width = swaps ? plane->height : plane->width,
                         .height = swaps ? plane->width : plane->height,
                         .layout = layout,
                         .bits = bits};
  upright->stride = upright->width * layout_channels(layout) * bits / 8;
  upright->pixels = allocate(upright->height, upright->stride);
  if (!upright->pixels)
    return RMK_ERROR_MEMORY;
  for (size_t down = 0; down < upright->height; down++)
    for (size_t across = 0; across < upright->width; across++) {
      size_t x = swaps ? down : across, y = swaps ? across : down;
      float colour[4];
      read_colour(image, flips_x(orientation) ? plane->width - 1 - x : x,
                  flips_y(orientation) ? plane->height - 1 - y : y, colour);
      write_colour(upright, down * upright->width + across, colour);
    }
  return RMK_OK;
}
