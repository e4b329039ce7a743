#include "image/codecs/tiff_tags.h"

#include <tiff.h>

size_t tiff_number(const tiff_view *view, size_t at, size_t width) {
  size_t number = 0;
  for (size_t i = 0; at <= view->size && width <= view->size - at && i < width; i++)
    number = number << 8 | view->data[at + (view->big_endian ? i : width - 1 - i)];
  return number;
}

void tiff_put_number(const tiff_view *view, unsigned char *into, size_t width, size_t number) {
  for (size_t i = 0; i < width; i++)
    into[view->big_endian ? width - 1 - i : i] = (unsigned char)(number >> 8 * i);
}

bool tiff_view_of(const unsigned char *data, size_t size, tiff_view *view) {
  if (size < 8 || data[0] != data[1] || (data[0] != 'I' && data[0] != 'M'))
    return false;
  *view = (tiff_view){data, size, data[0] == 'M', 4, 0};
  view->word = tiff_number(view, 2, 2) == TIFF_VERSION_BIG ? 8 : 4;
  view->directory = tiff_number(view, view->word, view->word);
  return true;
}

size_t tiff_count_tags(const tiff_view *view, size_t directory) {
  size_t count = directory ? tiff_number(view, directory, tiff_count_size(view)) : 0;
  return count ? MIN(MIN(count, UINT16_MAX),
                     (view->size - directory - tiff_count_size(view)) / tiff_entry_size(view))
               : 0;
}

bool tiff_read_tag(const tiff_view *view, size_t directory, size_t index, tiff_tag *tag) {
  static const unsigned char type_sizes[] = {0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8};
  size_t entry = directory + tiff_count_size(view) + index * tiff_entry_size(view),
         field = entry + 4 + view->word;
  *tag = (tiff_tag){(unsigned)tiff_number(view, entry, 2), (unsigned)tiff_number(view, entry + 2, 2), entry,
                    field, 0};
  if (tag->type >= COUNT_OF(type_sizes) || !type_sizes[tag->type])
    return false;
  tag->size = saturating_product(tiff_number(view, entry + 4, view->word), type_sizes[tag->type]);
  if (tag->size > view->word)
    tag->value = tiff_number(view, field, view->word);
  return tag->value <= view->size && tag->size <= view->size - tag->value;
}

bool tiff_find_tag(const tiff_view *view, unsigned number, tiff_tag *tag) {
  for (size_t i = 0; i < tiff_count_tags(view, view->directory); i++)
    if (tiff_read_tag(view, view->directory, i, tag) && tag->tag == number)
      return true;
  return false;
}
