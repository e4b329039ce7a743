// Pixels as a viewer shows them, from a file and to a PNG.
#include "base/size_limits.h"
#include "image/formats.h"
#include "image/upright.h"
#include <png.h>
#include <ringmark/image.h>
#include <stdlib.h>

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
    status = upright_pixels(&decoded, ours.grey || decoded.planes->layout < RMK_RGB ? RMK_GREY : RMK_RGB, 8,
                            image);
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
