#include "image/codecs/jpeg_segments.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  size_t end = size - size / 4;
  bytes original = copy_of(data, size), file = copy_of(data, size - size / 3);
  jpeg_find_view(&original, 1);
  require(jpeg_orientation(&original) - 1 < 8);
  require(jpeg_append_trailer(&original, end, &file) == RMK_OK);
  require(memcmp(file.data + file.size - (size - end), data + end, size - end) == 0);
  bytes_free(&original);
  bytes_free(&file);
  return 0;
}
