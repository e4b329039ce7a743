#include "image/codecs/heif/boxes.h"

#include "image/codecs/raw_bytes.h"

// Sizes of a box that stand for something else.
enum { SIZE_TO_END = 0, SIZE_FOLLOWS = 1 };

bool name_is_among(box_name name, const char *names) {
  for (size_t at = 0; at < strlen(names); at += NAME_SIZE + 1)
    if (name_is(name, names + at))
      return true;
  return false;
}

size_t take_number(span *from, size_t width) {
  size_t number = width <= from->size ? read_big_endian(from->data, width) : 0;
  *from = span_from(*from, width);
  return number;
}

box_name take_name(span *from) {
  box_name name = {""};
  write_big_endian((unsigned char *)name.text, NAME_SIZE, take_number(from, NAME_SIZE));
  return name;
}

bool take_box(span *from, box *taken) {
  span rest = *from;
  if (rest.size < BOX_HEADER_SIZE)
    return false;
  size_t size = take_number(&rest, 4);
  taken->name = take_name(&rest);
  if (size == SIZE_FOLLOWS)
    size = take_number(&rest, 8);
  else if (size == SIZE_TO_END)
    size = from->size;
  size_t header = from->size - rest.size;
  if (size < header || size > from->size)
    return false;
  taken->whole = (span){from->data, size};
  taken->content = (span){from->data + header, size - header};
  *from = span_from(*from, size);
  return true;
}

size_t take_version(span *from, size_t *flags) {
  size_t version = take_number(from, 1), own_flags = take_number(from, 3);
  if (flags)
    *flags = own_flags;
  return version;
}

span find_box(span within, const char *name) {
  for (box each; take_box(&within, &each);)
    if (name_is(each.name, name))
      return each.content;
  return (span){within.data, 0};
}

void put_span(box_writer *to, span content) {
  if (to->status == RMK_OK && content.size)
    to->status = bytes_append(to->output, content.data, content.size);
}

void put_number(box_writer *to, size_t width, size_t number) {
  unsigned char digits[sizeof number];
  write_big_endian(digits, width, number);
  put_span(to, (span){digits, width});
}

size_t begin_box(box_writer *to, const char *name) {
  size_t start = to->output->size;
  put_number(to, 4, 0);
  put_span(to, (span){(const unsigned char *)name, NAME_SIZE});
  return start;
}

size_t begin_full_box(box_writer *to, const char *name, size_t version, size_t flags) {
  size_t start = begin_box(to, name);
  put_number(to, 1, version);
  put_number(to, 3, flags);
  return start;
}

void end_box(box_writer *to, size_t start) {
  if (to->status == RMK_OK && to->output->size > UINT32_MAX)
    to->status = FAIL(RMK_ERROR_RANGE, "the file would have over 4 GB, which is too large to write");
  if (to->status == RMK_OK)
    write_big_endian(to->output->data + start, 4, to->output->size - start);
}
