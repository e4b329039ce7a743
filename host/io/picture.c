#include "base/size_limits.h"
#include "io/codec.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SNIFF_SIZE 16
#define SIGNATURE(at, text) at, sizeof(text) - 1, text

// The first match counts, so raw formats that are built on TIFF come before it.
static const struct {
  size_t at, length;
  const char *text;
  const codec *codec;
  const char *name;
} signatures[] = {
    {SIGNATURE(0, "\xff\xd8\xff"), &codec_jpeg, NULL},
    {SIGNATURE(0, "\x89PNG"), &codec_png, NULL},
    {SIGNATURE(8, "WEBP"), &codec_webp, NULL},
    {SIGNATURE(8, "CR\2"), NULL, "camera raw"},
    {SIGNATURE(0, "II*\0"), &codec_tiff, NULL},
    {SIGNATURE(0, "MM\0*"), &codec_tiff, NULL},
    {SIGNATURE(0, "II+\0"), &codec_tiff, NULL},
    {SIGNATURE(0, "MM\0+"), &codec_tiff, NULL},
    {SIGNATURE(0, "IIR"), NULL, "camera raw"},
    {SIGNATURE(0, "IIU\0"), NULL, "camera raw"},
    {SIGNATURE(0, "FUJIFILM"), NULL, "camera raw"},
    {SIGNATURE(4, "ftypcrx"), NULL, "camera raw"},
    {SIGNATURE(4, "ftypavi"), NULL, "AVIF"},
    {SIGNATURE(4, "ftyphe"), NULL, "HEIC"},
    {SIGNATURE(4, "ftypmif1"), NULL, "HEIC"},
    {SIGNATURE(4, "ftyp"), NULL, "video"},
    {SIGNATURE(0, "GIF8"), NULL, "GIF"},
    {SIGNATURE(0, "8BPS"), NULL, "Photoshop"},
    {SIGNATURE(0, "%PDF"), NULL, "PDF"},
    {SIGNATURE(0, "\xff\x0a"), NULL, "JPEG XL"},
    {SIGNATURE(4, "JXL "), NULL, "JPEG XL"},
    {SIGNATURE(4, "jP  "), NULL, "JPEG 2000"},
};

static rmk_status find_codec(const unsigned char *start, size_t size, const codec **found) {
  for (size_t i = 0; i < COUNT_OF(signatures); i++) {
    size_t at = signatures[i].at, length = signatures[i].length;
    if (at + length > size || memcmp(start + at, signatures[i].text, length) != 0)
      continue;
    *found = signatures[i].codec;
    return *found ? RMK_OK
                  : FAIL(RMK_ERROR_UNSUPPORTED, "%s files are not supported, only JPEG, PNG, WebP and TIFF",
                         signatures[i].name);
  }
  return FAIL(RMK_ERROR_UNSUPPORTED, "not a JPEG, PNG, WebP or TIFF image");
}

static bool is_named_as_image(const char *path) {
  static const char *const extensions[] = {"jpg", "jpeg", "png", "webp", "tif", "tiff"};
  for (size_t i = 0; i < COUNT_OF(extensions); i++)
    if (path_has_extension(path, extensions[i]))
      return true;
  return false;
}

static rmk_status read_if_image(const input_file *input, bytes *file) {
  unsigned char start[SNIFF_SIZE];
  const codec *found;
  if (input->size < SNIFF_SIZE && is_named_as_image(input->path))
    return FAIL(RMK_ERROR_FORMAT, "the file is %s", input->size ? "cut off before its header ends" : "empty");
  RMK_TRY(input_read(input, 0, MIN(input->size, SNIFF_SIZE), start));
  RMK_TRY(find_codec(start, MIN(input->size, SNIFF_SIZE), &found));
  if (input->size > MAX_IMAGE_FILE_BYTES)
    return FAIL(RMK_ERROR_RANGE, "the file has %zu bytes, but an image may have at most %zu", input->size,
                MAX_IMAGE_FILE_BYTES);
  return input_read_all(input, file);
}

rmk_status picture_read_file(const char *path, bytes *file) {
  input_file input;
  *file = (bytes){0};
  RMK_TRY(input_open(path, &input));
  rmk_status status = read_if_image(&input, file);
  input_close(&input);
  return status;
}

rmk_status picture_decode(const bytes *file, const picture_request *request, picture *image) {
  *image = (picture){.file = file, .request = *request, .plane_count = 1, .reduction = 1, .gain = 1};
  RMK_TRY(find_codec(file->data, file->size, &image->codec));
  return image->codec->decode(image);
}

rmk_status picture_encode(picture *image, bytes *file) {
  file->size = 0;
  return image->codec->encode(image, file);
}

void picture_free(picture *image) {
  if (image->state)
    image->codec->release(image);
  free(image->state);
  free(image->pixels);
  *image = (picture){0};
}

rmk_status picture_admit(const picture *image, size_t width, size_t height) {
  const picture_request *request = &image->request;
  if (MAX(width, height) > MAX_IMAGE_SIDE)
    return FAIL(RMK_ERROR_RANGE, "%zux%zu is too large: a side may be at most %zu", width, height,
                MAX_IMAGE_SIDE);
  if (width * height > request->max_pixels)
    return FAIL(RMK_ERROR_RANGE, "%zux%zu is over the limit of %zu pixels, which --max-pixels raises", width,
                height, request->max_pixels);
  if (picture_is_to_mark(image) && MIN(width, height) < RMK_MIN_IMAGE_SIDE)
    return FAIL(RMK_ERROR_UNSUPPORTED, "%zux%zu is too small to hold a mark: both sides must be at least %d",
                width, height, RMK_MIN_IMAGE_SIDE);
  if (request->admit)
    request->admit(request->context, width * height);
  return RMK_OK;
}

size_t layout_channels(rmk_layout layout) { return layout == RMK_CMYK ? 4 : (size_t)layout; }

rmk_status picture_allocate(picture *image, size_t width, size_t height, rmk_layout layout, unsigned bits) {
  size_t stride = width * layout_channels(layout) * bits / 8;
  image->pixels = allocate(height, stride);
  image->planes[0] = (rmk_image){image->pixels, width, height, stride, layout, bits, NULL};
  return image->pixels ? RMK_OK : RMK_ERROR_MEMORY;
}

void picture_note(picture *image, const char *note) {
  append(image->note, sizeof image->note, "%s%s", *image->note ? "; " : "", note);
}

double picture_psnr(const picture *a, const picture *b) {
  const rmk_image *x = a->planes, *y = b->planes;
  size_t length = x->width * layout_channels(x->layout);
  uint64_t error = 0;
  for (size_t row = 0; row < x->height; row++) {
    const uint8_t *left = (uint8_t *)x->pixels + row * x->stride,
                  *right = (uint8_t *)y->pixels + row * y->stride;
    for (size_t i = 0; i < length; i++)
      error += (uint64_t)((left[i] - right[i]) * (left[i] - right[i]));
  }
  return 10 * log10(255.0 * 255.0 * (double)(length * x->height) / (double)error);
}
