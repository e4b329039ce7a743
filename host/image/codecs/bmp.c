// BMP, which is only read. stb_image knows other formats too, but gets no file that does not start as a BMP.
#include "image/codecs/codec.h"

#ifdef WITH_BMP
#include "image/codecs/raw_bytes.h"
#include <stb_image.h>
#include <stdlib.h>

// A file starts with "BM", its size (4 bytes), 8 bytes more, and a second header, which starts with its own
// size (4 bytes). Numbers are little-endian.
#define FILE_SIZE_AT 2
#define HEADER_SIZE_AT 14
#define NUMBER_SIZE 4
#define MAX_HEADER_SIZE 124 // that of version 5, the last
#define STORED_CHANNELS 0   // asks stb_image for as many as the file has

// 0 if it lies beyond the file's end.
static size_t number_at(const bytes *file, size_t at) {
  return at + NUMBER_SIZE <= file->size ? read_little_endian(file->data + at, NUMBER_SIZE) : 0;
}

static rmk_status decode(picture *image) {
  const bytes *file = image->file;
  int size = (int)MIN(file->size, INT32_MAX), width, height, channels;
  if (number_at(file, HEADER_SIZE_AT) > MAX_HEADER_SIZE ||
      !stbi_info_from_memory(file->data, size, &width, &height, &channels))
    return FAIL(SKIPPED, "it starts as a BMP, but is compressed or is none");
  RMK_TRY(picture_admit(image, (size_t)labs(width), (size_t)labs(height))); // a negative height runs downward
  image->pixels = stbi_load_from_memory(file->data, size, &width, &height, &channels, STORED_CHANNELS);
  if (!image->pixels)
    return FAIL(RMK_ERROR_FORMAT, "the BMP is damaged");
  image->planes[0] = (rmk_image){.pixels = image->pixels,
                                 .width = (size_t)width,
                                 .height = (size_t)height,
                                 .stride = (size_t)width * (size_t)channels,
                                 .layout = (rmk_layout)channels,
                                 .bits = 8};
  if (number_at(file, FILE_SIZE_AT) > file->size)
    return picture_keep_part(image, FAIL(RMK_ERROR_FORMAT, "the BMP is cut off"));
  return RMK_OK;
}
#endif

const codec codec_bmp = {
    .name = "BMP",
    .suffixes = {"bmp"},
    .signatures = {SIGNATURE(0, "BM")},
    .library = "libstb",
#ifdef WITH_BMP
    .decode = decode,
#endif
};
