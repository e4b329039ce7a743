#include "archive/trace/previews.h"

#include "base/homography.h"
#include "image/formats.h"
#include "image/thumbnail.h"
#include "image/upright.h"

#define PREVIEW_PIXELS 150000
#define PREVIEW_BYTES 60000
#define TAPS 3              // each way, for one pixel
#define MISSING_SHADE 0.85F // where the leak has no part of the picture

// `across` and `down` are shares of the original's sides, below 1.
static point place_in_leak(const rmk_comparison *compared, double across, double down) {
  double u = across * (RMK_MESH_POINTS - 1), v = down * (RMK_MESH_POINTS - 1);
  point place = {0, 0};
  for (int corner = 0; corner < 4; corner++) {
    int column = (int)u + corner % 2, row = (int)v + corner / 2;
    double weight = (1 - fabs(u - column)) * (1 - fabs(v - row));
    place.x += weight * compared->mesh[row][column][0];
    place.y += weight * compared->mesh[row][column][1];
  }
  return place;
}

static void paint_pixel(const picture *leak, const rmk_comparison *compared, const rmk_image *small, size_t x,
                        size_t y) {
  float sums[3] = {0};
  for (int down = 0; down < TAPS; down++)
    for (int across = 0; across < TAPS; across++) {
      point at = place_in_leak(compared, ((double)x + (across + 0.5) / TAPS) / (double)small->width,
                               ((double)y + (down + 0.5) / TAPS) / (double)small->height);
      float colour[3] = {MISSING_SHADE, MISSING_SHADE, MISSING_SHADE};
      if (at.x >= 0 && at.y >= 0 && at.x < (double)leak->planes->width && at.y < (double)leak->planes->height)
        upright_colour_at(leak, (size_t)at.x, (size_t)at.y, colour);
      for (size_t c = 0; c < 3; c++)
        sums[c] += colour[c];
    }
  for (size_t c = 0; c < 3; c++)
    ((unsigned char *)small->pixels)[y * small->stride + 3 * x + c] =
        (unsigned char)lroundf(255 * sums[c] / (TAPS * TAPS));
}

static rmk_status make_registered(const picture *leak, const rmk_comparison *compared, const picture *like,
                                  picture *small) {
  *small = (picture){.orientation = like->orientation};
  RMK_TRY(picture_allocate(small, like->planes->width, like->planes->height, RMK_RGB, 8));
  for (size_t y = 0; y < small->planes->height; y++)
    for (size_t x = 0; x < small->planes->width; x++)
      paint_pixel(leak, compared, small->planes, x, y);
  return RMK_OK;
}

static rmk_status encode(picture *small, bytes *jpeg) {
  RMK_TRY(thumbnail_turn_upright(small));
  RMK_TRY(RESERVE(jpeg->data, jpeg->capacity, PREVIEW_BYTES));
  return thumbnail_encode(small, jpeg->data, PREVIEW_BYTES, &jpeg->size);
}

static rmk_status make_all(const picture *original, const picture *leak, const rmk_comparison *compared,
                           picture small[PREVIEWS], bytes previews[PREVIEWS]) {
  RMK_TRY(thumbnail_shrink(original, PREVIEW_PIXELS, &small[ORIGINAL_PREVIEW]));
  RMK_TRY(thumbnail_shrink(leak, PREVIEW_PIXELS, &small[LEAK_PREVIEW]));
  RMK_TRY(make_registered(leak, compared, &small[ORIGINAL_PREVIEW], &small[REGISTERED_PREVIEW]));
  for (size_t i = 0; i < PREVIEWS; i++)
    RMK_TRY(encode(&small[i], &previews[i]));
  return RMK_OK;
}

rmk_status previews_make(const picture *original, const picture *leak, const rmk_comparison *compared,
                         bytes previews[PREVIEWS]) {
  picture small[PREVIEWS] = {0};
  rmk_status status = make_all(original, leak, compared, small, previews);
  for (size_t i = 0; i < PREVIEWS; i++)
    format_release(&small[i]);
  return status;
}
