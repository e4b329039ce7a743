#include "base/size_limits.h"
#include "image/codec.h"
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

static const codec *codec_named_by(const char *path) {
  static const struct {
    const char *extension;
    const codec *codec;
  } names[] = {{"jpg", &codec_jpeg},  {"jpeg", &codec_jpeg}, {"png", &codec_png},
               {"webp", &codec_webp}, {"tif", &codec_tiff},  {"tiff", &codec_tiff}};
  for (size_t i = 0; i < COUNT_OF(names); i++)
    if (path_has_extension(path, names[i].extension))
      return names[i].codec;
  return NULL;
}

rmk_status picture_check_name(const bytes *file, const char *path, const char *new_path) {
  const codec *actual, *named = codec_named_by(new_path);
  RMK_TRY(find_codec(file->data, file->size, &actual));
  if (named && named != actual && named != codec_named_by(path))
    return FAIL(RMK_ERROR_ARGUMENT, "an image keeps its format, so the name %s would mislead", new_path);
  return RMK_OK;
}

static rmk_status read_if_image(const input_file *input, bytes *file) {
  unsigned char start[SNIFF_SIZE];
  const codec *found;
  if (input->size < SNIFF_SIZE && codec_named_by(input->path))
    return FAIL(RMK_ERROR_FORMAT, "the file is %s", input->size ? "cut off before its header ends" : "empty");
  RMK_TRY(input_read(input, 0, MIN(input->size, SNIFF_SIZE), start));
  if (codec_named_by(input->path) && memcmp(start, (char[SNIFF_SIZE]){0}, SNIFF_SIZE) == 0)
    return FAIL(RMK_ERROR_FORMAT, "the file is damaged: it starts with zeros");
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
