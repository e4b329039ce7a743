// Pixels as a viewer shows them, from a file and to a PNG.
#include "base/size_limits.h"
#include "image/formats.h"
#include "image/upright.h"
#include <png.h>
#include <ringmark/image.h>
#include <stdlib.h>

#define PNG_FIXED_ROOM 4096 // bytes, for the signature and the chunks that are not pixels

rmk_status rmk_render(const void *data, size_t size, const rmk_render_options *options, rmk_image *image) {
  if ((size && !data) || !image)
    return FAIL(RMK_ERROR_ARGUMENT, "data or image is NULL");
  *image = (rmk_image){0};
  rmk_render_options ours;
  RMK_TRY(struct_import(&ours, sizeof ours, options));
  const bytes file = {.data = (unsigned char *)data, .size = size};
  picture_request request = {.purpose = PICTURE_TO_VIEW,
                             .max_pixels = ours.max_pixels ? ours.max_pixels : DEFAULT_MAX_PIXELS};
  picture decoded;
  rmk_status status = format_decode(&file, &request, &decoded);
  if (status == RMK_OK) {
    bool is_grey = ours.grey || layout_is_grey(decoded.planes->layout);
    status = upright_pixels(&decoded, is_grey ? RMK_GREY : RMK_RGB, 8, image);
  }
  format_release(&decoded);
  return status == SKIPPED ? RMK_ERROR_UNSUPPORTED : status;
}

// PNG adds a byte to each row. Deflate then adds 5 bytes to every 16 KB that it cannot shrink, and the chunks
// 12 to every 8 KB, for which an eighth more is ample.
static size_t png_size_bound(const rmk_image *image) {
  size_t row_size = image->width * layout_channels(image->layout) + 1;
  return row_size * image->height / 8 * 9 + PNG_FIXED_ROOM;
}

rmk_status rmk_encode_png(const rmk_image *image, void **data, size_t *size) {
  static const png_uint_32 formats[] = {[RMK_GREY] = PNG_FORMAT_GRAY,
                                        [RMK_GREY_ALPHA] = PNG_FORMAT_GA,
                                        [RMK_RGB] = PNG_FORMAT_RGB,
                                        [RMK_RGBA] = PNG_FORMAT_RGBA};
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
  *size = png_size_bound(image);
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
