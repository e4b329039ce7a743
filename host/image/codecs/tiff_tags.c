#include "image/codecs/tiff_tags.h"

#include "image/codecs/raw_bytes.h"
#include <tiff.h>

#define MIN_HEADER_SIZE 8
#define VERSION_AT 2
#define MAX_TAGS UINT16_MAX // in a directory: a tag's number has 16 bits

// The bytes in one value of each type; 0 for a type that TIFF does not define.
static const unsigned char type_sizes[] = {
    [TIFF_BYTE] = 1,     [TIFF_ASCII] = 1,     [TIFF_SHORT] = 2,     [TIFF_LONG] = 4,
    [TIFF_RATIONAL] = 8, [TIFF_SBYTE] = 1,     [TIFF_UNDEFINED] = 1, [TIFF_SSHORT] = 2,
    [TIFF_SLONG] = 4,    [TIFF_SRATIONAL] = 8, [TIFF_FLOAT] = 4,     [TIFF_DOUBLE] = 8,
    [TIFF_IFD] = 4,      [TIFF_LONG8] = 8,     [TIFF_SLONG8] = 8,    [TIFF_IFD8] = 8};

static bool lies_within(const tiff_view *view, size_t at, size_t size) {
  return at <= view->size && size <= view->size - at;
}

size_t tiff_number(const tiff_view *view, size_t at, size_t width) {
  if (!lies_within(view, at, width))
    return 0;
  return view->big_endian ? read_big_endian(view->data + at, width)
                          : read_little_endian(view->data + at, width);
}

void tiff_put_number(const tiff_view *view, unsigned char *into, size_t width, size_t number) {
  if (view->big_endian)
    write_big_endian(into, width, number);
  else
    write_little_endian(into, width, number);
}

bool tiff_view_of(const unsigned char *data, size_t size, tiff_view *view) {
  if (size < MIN_HEADER_SIZE || data[0] != data[1] || (data[0] != 'I' && data[0] != 'M'))
    return false;
  *view = (tiff_view){.data = data, .size = size, .big_endian = data[0] == 'M'};
  view->word = tiff_number(view, VERSION_AT, 2) == TIFF_VERSION_BIG ? TIFF_BIG_WORD : TIFF_CLASSIC_WORD;
  view->directory = tiff_number(view, tiff_first_offset_at(view), view->word);
  return true;
}

size_t tiff_count_tags(const tiff_view *view, size_t directory) {
  size_t count = directory ? tiff_number(view, directory, tiff_count_size(view)) : 0;
  if (!count)
    return 0;
  size_t fitting = (view->size - directory - tiff_count_size(view)) / tiff_entry_size(view);
  return MIN(MIN(count, MAX_TAGS), fitting);
}

bool tiff_read_tag(const tiff_view *view, size_t directory, size_t index, tiff_tag *tag) {
  size_t entry = directory + tiff_count_size(view) + index * tiff_entry_size(view);
  size_t field = entry + tiff_value_field_at(view);
  *tag = (tiff_tag){.number = (unsigned)tiff_number(view, entry, 2),
                    .type = (unsigned)tiff_number(view, entry + TIFF_ENTRY_TYPE_AT, 2),
                    .entry = entry,
                    .value = field};
  if (tag->type >= COUNT_OF(type_sizes) || !type_sizes[tag->type])
    return false;
  size_t count = tiff_number(view, entry + TIFF_ENTRY_COUNT_AT, view->word);
  tag->size = saturating_product(count, type_sizes[tag->type]);
  if (tag->size > view->word)
    tag->value = tiff_number(view, field, view->word);
  return lies_within(view, tag->value, tag->size);
}

bool tiff_find_tag(const tiff_view *view, unsigned number, tiff_tag *tag) {
  for (size_t i = 0; i < tiff_count_tags(view, view->directory); i++)
    if (tiff_read_tag(view, view->directory, i, tag) && tag->number == number)
      return true;
  return false;
}
