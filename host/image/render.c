// Pixels as a viewer shows them, from a file and to a PNG.
#include "base/size_limits.h"
#include "image/formats.h"
#include <math.h>
#include <png.h>
#include <ringmark/image.h>
#include <stdlib.h>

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

rmk_status rmk_render(const void *data, size_t size, const rmk_render_options *options, rmk_image *image) {
  if ((size && !data) || !image)
    return FAIL(RMK_ERROR_ARGUMENT, "data or image is NULL");
  *image = (rmk_image){0};
  rmk_render_options ours;
  RMK_TRY(struct_import(&ours, sizeof ours, options));
  const bytes file = {(unsigned char *)data, size, 0};
  picture_request request = {.purpose = PICTURE_TO_VIEW,
                             .max_pixels = ours.max_pixels ? ours.max_pixels : DEFAULT_MAX_PIXELS};
  picture decoded;
  rmk_status status = format_decode(&file, &request, &decoded);
  if (status == RMK_OK)
    status = render(decoded.planes, decoded.orientation, ours.grey, image);
  format_release(&decoded);
  return status == SKIPPED ? RMK_ERROR_UNSUPPORTED : status;
}

rmk_status rmk_encode_png(const rmk_image *image, void **data, size_t *size) {
  static const png_uint_32 formats[] = {
      [RMK_GREY] = PNG_FORMAT_GRAY, PNG_FORMAT_GA, PNG_FORMAT_RGB, PNG_FORMAT_RGBA};
  if (!image || !image->pixels || !data || !size)
    return FAIL(RMK_ERROR_ARGUMENT, "image, its pixels, data or size is NULL");
  *data = NULL;
  if (image->layout < RMK_GREY || image->layout > RMK_RGBA || image->bits != 8 ||
      MAX(image->width, image->height) > MAX_IMAGE_SIDE || image->stride > INT32_MAX)
    return FAIL(RMK_ERROR_ARGUMENT, "a PNG is made of 8-bit grey or RGB, at most %zu on a side",
                MAX_IMAGE_SIDE);
  png_image png = {.version = PNG_IMAGE_VERSION,
                   .width = (png_uint_32)image->width,
                   .height = (png_uint_32)image->height,
                   .format = formats[image->layout]};
  // Deflate adds 5 bytes to every 16 KB that it cannot shrink, and PNG 12 to every 8 KB and one to a row.
  *size = (image->width * layout_channels(image->layout) + 1) * image->height / 8 * 9 + 4096;
  char *file;
  RMK_TRY(ALLOCATE(file, *size));
  if (!png_image_write_to_memory(&png, file, size, 0, image->pixels, (png_int_32)image->stride, NULL)) {
    free(file);
    return FAIL(RMK_ERROR_ARGUMENT, "cannot encode the PNG: %s", png.message);
  }
  *data = file;
  return RMK_OK;
}

void rmk_free(void *memory) { free(memory); }
