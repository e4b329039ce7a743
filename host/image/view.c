#include "image/view.h"

#include <math.h>
#include <string.h>

static void read_colour(const rmk_image *image, size_t x, size_t y, float colour[3]) {
  const unsigned char *row = (const unsigned char *)image->pixels + y * image->stride;
  size_t channels = layout_channels(image->layout);
  float samples[4] = {0};
  for (size_t c = 0; c < channels; c++)
    samples[c] = image->bits == 8 ? (float)row[x * channels + c] / 255
                                  : (float)((const uint16_t *)(const void *)row)[x * channels + c] / 65535;
  float last = channels == 2 ? samples[1] : channels == 4 ? samples[3] : 1;
  for (size_t c = 0; c < 3; c++) {
    float sample = samples[channels < 3 ? 0 : c];
    colour[c] = image->layout == RMK_CMYK ? (1 - sample) * (1 - last) : 1 + (sample - 1) * last;
  }
}

static rmk_status render(const rmk_image *image, unsigned orientation, bool grey, rmk_image *view) {
  bool swaps = orientation > 4, flips_x = orientation == 2 || orientation == 3 || orientation >= 7;
  bool flips_y = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
  *view = (rmk_image){.width = swaps ? image->height : image->width,
                      .height = swaps ? image->width : image->height,
                      .layout = grey || image->layout < RMK_RGB ? RMK_GREY : RMK_RGB,
                      .bits = 8};
  unsigned char *to = view->pixels = allocate(view->width * view->height, layout_channels(view->layout));
  if (!to)
    return RMK_ERROR_MEMORY;
  for (size_t down = 0; down < view->height; down++)
    for (size_t across = 0; across < view->width; across++) {
      size_t x = swaps ? down : across, y = swaps ? across : down;
      float colour[3];
      read_colour(image, flips_x ? image->width - 1 - x : x, flips_y ? image->height - 1 - y : y, colour);
      if (view->layout == RMK_GREY)
        colour[0] = 0.299F * colour[0] + 0.587F * colour[1] + 0.114F * colour[2];
      for (size_t c = 0; c < (view->layout == RMK_GREY ? 1U : 3U); c++)
        *to++ = (unsigned char)lroundf(colour[c] * 255);
    }
  return RMK_OK;
}

rmk_status view_read(const char *path, size_t max_pixels, bool grey, rmk_image *view) {
  bytes file;
  picture image = {0};
  rmk_status status = picture_read_file(path, &file);
  if (status == RMK_OK)
    status = picture_decode(&file, &(picture_request){.purpose = PICTURE_TO_VIEW, .max_pixels = max_pixels},
                            &image);
  if (status == RMK_OK)
    status = render(image.planes, image.orientation, grey, view);
  picture_free(&image);
  bytes_free(&file);
  return status == RMK_OK || status == RMK_ERROR_IO ? status
                                                    : FAIL(status, "%s: %s", path, rmk_error_message());
}

rmk_status view_check_name(const char *path) {
  if (path_extension(path) && !path_has_extension(path, "png"))
    return FAIL(RMK_ERROR_ARGUMENT, "the picture is a PNG, so its name cannot be %s", path);
  return RMK_OK;
}
