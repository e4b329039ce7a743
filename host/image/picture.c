#include "image/picture.h"

#include "base/size_limits.h"
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

rmk_status picture_admit(picture *image, size_t width, size_t height) {
  const picture_request *request = &image->request;
  if (MAX(width, height) > MAX_IMAGE_SIDE)
    return FAIL(RMK_ERROR_RANGE, "%zux%zu is too large: a side may be at most %zu", width, height,
                MAX_IMAGE_SIDE);
  if (width * height > request->max_pixels)
    return FAIL(RMK_ERROR_RANGE, "%zux%zu is over the limit of %zu pixels, which --max-pixels raises", width,
                height, request->max_pixels);
  if (picture_is_to_write(image) && MIN(width, height) < RMK_MIN_IMAGE_SIDE)
    return FAIL(SKIPPED, "%zux%zu is too small to hold a mark: both sides must be at least %d", width, height,
                RMK_MIN_IMAGE_SIDE);
  image->width = MAX(image->width, width);
  image->height = MAX(image->height, height);
  if (request->admit)
    request->admit(request->context, width * height);
  return RMK_OK;
}

rmk_status picture_keep_part(picture *image, rmk_status status) {
  if (status != RMK_ERROR_FORMAT || !picture_is_to_search(image))
    return status;
  if (!image->is_partial)
    picture_note(image, "%s, so only what decodes was searched", rmk_error_message());
  image->is_partial = true;
  return RMK_OK;
}

size_t layout_channels(rmk_layout layout) {
  static const size_t channels[] = {[RMK_GREY] = 1, [RMK_GREY_ALPHA] = 2, [RMK_RGB] = 3,
                                    [RMK_RGBA] = 4, [RMK_CMYK] = 4,       [RMK_JPEG_BLOCKS] = 1};
  return channels[layout];
}

rmk_status picture_allocate(picture *image, size_t width, size_t height, rmk_layout layout, unsigned bits) {
  size_t stride = width * layout_channels(layout) * bits / 8;
  image->pixels = allocate(height, stride);
  image->planes[0] = (rmk_image){image->pixels, width, height, stride, layout, bits, NULL};
  return image->pixels ? RMK_OK : RMK_ERROR_MEMORY;
}

void note_add(char note[NOTE_SIZE], const char *format, ...) {
  char text[NOTE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (!strstr(note, text))
    append(note, NOTE_SIZE, "%s%s", *note ? "; " : "", text);
}

static int level_at(const rmk_image *image, size_t row, size_t i) {
  const void *samples = (const char *)image->pixels + row * image->stride;
  return image->bits == 8 ? ((const uint8_t *)samples)[i] : ((const uint16_t *)samples)[i] >> 8;
}

double picture_psnr(const picture *a, const picture *b) {
  const rmk_image *x = a->planes, *y = b->planes;
  if (x->width != y->width || x->height != y->height || x->layout != y->layout)
    return 0;
  size_t length = x->width * layout_channels(x->layout);
  uint64_t error = 0;
  for (size_t row = 0; row < x->height; row++)
    for (size_t i = 0; i < length; i++) {
      int change = level_at(x, row, i) - level_at(y, row, i);
      error += (uint64_t)(change * change);
    }
  return 10 * log10(255.0 * 255.0 * (double)(length * x->height) / (double)error);
}
