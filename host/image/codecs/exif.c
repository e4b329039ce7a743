#include "image/codecs/exif.h"

#include "image/codecs/tiff_tags.h"
#include <string.h>

#define TAG_ORIENTATION 0x112
#define LONGEST_WRAPPER 32

static bool find_orientation(const unsigned char *data, size_t size, tiff_view *view, tiff_tag *tag) {
  return tiff_view_of(data, size, view) && tiff_find_tag(view, TAG_ORIENTATION, tag) && tag->size == 2;
}

unsigned exif_orientation(const unsigned char *data, size_t size) {
  tiff_view view;
  tiff_tag tag;
  size_t orientation = find_orientation(data, size, &view, &tag) ? tiff_number(&view, tag.value, 2) : 1;
  return orientation >= 1 && orientation <= 8 ? (unsigned)orientation : 1;
}

void exif_set_upright(bytes *exif) {
  tiff_view view;
  tiff_tag tag;
  if (find_orientation(exif->data, exif->size, &view, &tag))
    tiff_put_number(&view, exif->data + tag.value, 2, 1);
}

rmk_status exif_append(bytes *exif, const unsigned char *data, size_t size) {
  for (size_t at = 0; at + 4 <= size && at <= LONGEST_WRAPPER; at++)
    if (memcmp(data + at, "II*", 4) == 0 || memcmp(data + at, "MM\0*", 4) == 0)
      return bytes_append(exif, data + at, size - at);
  return RMK_OK;
}
