#include "image/codecs/exif.h"

#include "image/codecs/tiff_tags.h"
#include <string.h>

#define TAG_ORIENTATION 0x112
#define ORIENTATION_SIZE 2 // one SHORT
#define MAGIC_SIZE 4       // a TIFF header's byte order and version
#define MAX_PREFIX_SIZE 32 // how far in the header is looked for; JPEG's prefix has 6 bytes

static bool find_orientation(const unsigned char *data, size_t size, tiff_view *view, tiff_tag *tag) {
  return tiff_view_of(data, size, view) && tiff_find_tag(view, TAG_ORIENTATION, tag) &&
         tag->size == ORIENTATION_SIZE;
}

unsigned exif_orientation(const unsigned char *data, size_t size) {
  tiff_view view;
  tiff_tag tag;
  if (!find_orientation(data, size, &view, &tag))
    return ORIENTATION_UPRIGHT;
  size_t orientation = tiff_number(&view, tag.value, ORIENTATION_SIZE);
  bool is_valid = orientation >= ORIENTATION_UPRIGHT && orientation <= ORIENTATION_ANTICLOCKWISE;
  return is_valid ? (unsigned)orientation : ORIENTATION_UPRIGHT;
}

void exif_set_upright(bytes *exif) {
  tiff_view view;
  tiff_tag tag;
  if (find_orientation(exif->data, exif->size, &view, &tag))
    tiff_put_number(&view, exif->data + tag.value, ORIENTATION_SIZE, ORIENTATION_UPRIGHT);
}

size_t exif_start(const unsigned char *data, size_t size) {
  for (size_t at = 0; at + MAGIC_SIZE <= size && at <= MAX_PREFIX_SIZE; at++)
    if (memcmp(data + at, "II*\0", MAGIC_SIZE) == 0 || memcmp(data + at, "MM\0*", MAGIC_SIZE) == 0)
      return at;
  return size;
}

rmk_status exif_append(bytes *exif, const unsigned char *data, size_t size) {
  size_t start = exif_start(data, size);
  return start < size ? bytes_append(exif, data + start, size - start) : RMK_OK;
}
