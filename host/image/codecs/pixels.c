#include "image/codecs/pixels.h"

#include <string.h>

static size_t row_bytes(const rmk_image *image) {
  return saturating_product(image->width, layout_channels(image->layout) * image->bits / 8);
}

rmk_status pixels_check(const rmk_image *image) {
  if (image->layout < RMK_GREY || image->layout > RMK_CMYK)
    return FAIL(RMK_ERROR_ARGUMENT, "the pixels have the layout %d, but must be grey, RGB or CMYK",
                (int)image->layout);
  if (image->bits != 8 && image->bits != 16)
    return FAIL(RMK_ERROR_ARGUMENT, "the pixels have %u bits in a sample, but must have 8 or 16",
                image->bits);
  if (!image->pixels || !image->width || !image->height)
    return FAIL(RMK_ERROR_ARGUMENT, "the image has no pixels");
  if (image->stride && image->stride < row_bytes(image))
    return FAIL(RMK_ERROR_ARGUMENT, "the pixels' stride of %zu does not suit rows of %zu bytes",
                image->stride, row_bytes(image));
  return RMK_OK;
}

rmk_status pixels_pack(const rmk_image *image, bytes *packed) {
  size_t row = row_bytes(image), stride = image->stride ? image->stride : row;
  RMK_TRY(RESERVE(packed->data, packed->capacity, saturating_product(row, image->height)));
  for (size_t y = 0; y < image->height; y++)
    memcpy(packed->data + y * row, (const char *)image->pixels + y * stride, row);
  packed->size = row * image->height;
  return RMK_OK;
}

static rmk_status decode(picture *image) {
  const rmk_image *kind = image->request.pixel_format;
  RMK_TRY(picture_admit(image, kind->width, kind->height));
  RMK_TRY(picture_allocate(image, kind->width, kind->height, kind->layout, kind->bits));
  memcpy(image->pixels, image->file->data, image->file->size);
  return RMK_OK;
}

static rmk_status encode(picture *image, bytes *file) { return pixels_pack(image->planes, file); }

const codec codec_pixels = {.name = "pixels", .decode = decode, .encode = encode};
