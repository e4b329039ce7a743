// BMP, which is only read. stb_image knows other formats too, but gets no file that does not start as a BMP.
#include "image/codecs/codec.h"

#ifdef WITH_BMP
#include <endian.h>
#include <stb_image.h>
#include <stdlib.h>
#include <string.h>

#define HEADER_SIZE_AT 14
#define LARGEST_HEADER 124

static size_t number_at(const bytes *file, size_t at) {
  uint32_t number = 0;
  if (at + sizeof number <= file->size)
    memcpy(&number, file->data + at, sizeof number);
  return le32toh(number);
}

static rmk_status decode(picture *image) {
  const bytes *file = image->file;
  int size = (int)MIN(file->size, INT32_MAX), width, height, channels;
  if (number_at(file, HEADER_SIZE_AT) > LARGEST_HEADER ||
      !stbi_info_from_memory(file->data, size, &width, &height, &channels))
    return FAIL(SKIPPED, "it starts as a BMP, but is compressed or is none");
  RMK_TRY(picture_admit(image, (size_t)labs(width), (size_t)labs(height))); // a negative height runs downward
  image->pixels = stbi_load_from_memory(file->data, size, &width, &height, &channels, 0);
  if (!image->pixels)
    return FAIL(RMK_ERROR_FORMAT, "the BMP is damaged");
  image->planes[0] = (rmk_image){
      image->pixels, (size_t)width, (size_t)height, (size_t)width * (size_t)channels, (rmk_layout)channels, 8,
      NULL};
  return number_at(file, 2) > file->size
             ? picture_keep_part(image, FAIL(RMK_ERROR_FORMAT, "the BMP is cut off"))
             : RMK_OK;
}
#endif

const codec codec_bmp = {"BMP",
                         {"bmp"},
                         {SIGNATURE(0, "BM")},
                         .library = "libstb",
#ifdef WITH_BMP
                         .decode = decode
#endif
};
