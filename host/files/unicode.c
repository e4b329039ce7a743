#include "files/unicode.h"

#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#define CONTROL_Z 0x1a
#define MAX_GROWTH 3 // bytes of UTF-8 from one of a code page

static const char *wide_encoding(const bytes *text) {
  const unsigned char *start = text->data;
  if (text->size >= 4 && (memcmp(start, "\xff\xfe\0\0", 4) == 0 || memcmp(start, "\0\0\xfe\xff", 4) == 0))
    return start[0] ? "UTF-32LE" : "UTF-32BE";
  if (text->size < 2)
    return NULL;
  if (memcmp(start, "\xff\xfe", 2) == 0 || (start[0] && !start[1]))
    return "UTF-16LE";
  return memcmp(start, "\xfe\xff", 2) == 0 || (!start[0] && start[1]) ? "UTF-16BE" : NULL;
}

rmk_status unicode_convert(const char *path, const char *encoding, bytes *text) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no encoding '%s': iconv --list names them", encoding);
  bytes converted = {.capacity = text->size * MAX_GROWTH + 1};
  rmk_status status = ALLOCATE(converted.data, converted.capacity);
  char *from = (char *)text->data, *to = (char *)converted.data;
  size_t left = text->size, room = converted.capacity - 1;
  if (status == RMK_OK)
    iconv(converter, &from, &left, &to, &room);
  iconv_close(converter);
  RMK_TRY(status);
  converted.size = converted.capacity - 1 - room;
  bytes_free(text);
  *text = converted;
  return left ? FAIL(RMK_ERROR_FORMAT, "%s is taken for %s text, but is cut off or damaged", path, encoding)
              : RMK_OK;
}

rmk_status unicode_decode(const char *path, bytes *text) {
  const char *encoding = wide_encoding(text);
  if (encoding)
    RMK_TRY(unicode_convert(path, encoding, text));
  unsigned char *data = text->data;
  size_t written = 0, size = text->size - (text->size && data[text->size - 1] == CONTROL_Z);
  for (size_t i = 0; i < size; i++) {
    if (!data[i])
      return FAIL(RMK_ERROR_FORMAT, "%s holds binary data, not text", path);
    if ((!written || data[written - 1] == '\n') && size - i >= 3 && memcmp(data + i, "\xef\xbb\xbf", 3) == 0)
      i += 2;
    else if (data[i] != '\r' || data[i + 1] != '\n')
      data[written++] = data[i] == '\r' ? '\n' : data[i];
  }
  text->size = written;
  data[written] = 0;
  return RMK_OK;
}

size_t unicode_character(const char *text, size_t available, uint32_t *code) {
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  const unsigned char *units = (const unsigned char *)text;
  size_t length = units[0] < 0x80 ? 1 : units[0] < 0xc0 ? 0 : units[0] < 0xe0 ? 2 : units[0] < 0xf0 ? 3 : 4;
  if (!length || length > available || units[0] > 0xf4)
    return 0;
  *code = length == 1 ? units[0] : units[0] & (0x7fU >> length);
  for (size_t i = 1; i < length; i++) {
    if (units[i] >> 6 != 2)
      return 0;
    *code = *code << 6 | (units[i] & 0x3fU);
  }
  return *code < least[length] || *code > 0x10ffff || (*code >= 0xd800 && *code < 0xe000) ? 0 : length;
}

bool unicode_is_control(uint32_t code) {
  bool reorders = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || reorders;
}

bool unicode_from_legacy(const char *text, char *into, size_t size) {
  size_t left = strlen(text), valid = 0, room = size - 1;
  uint32_t code;
  for (size_t length = 1; valid < left && length; valid += length)
    length = unicode_character(text + valid, left - valid, &code);
  snprintf(into, size, "%s", text);
  if (valid == left)
    return false;
  iconv_t converter = iconv_open("UTF-8", "CP1252");
  if ((intptr_t)converter == -1)
    return true;
  char *from = (char *)text, *to = into;
  iconv(converter, &from, &left, &to, &room);
  iconv_close(converter);
  *to = '\0';
  if (left)
    snprintf(into, size, "%s", text);
  return true;
}

rmk_status unicode_compose(const char *text, char **composed) {
  *composed = (char *)utf8proc_NFC((const utf8proc_uint8_t *)text);
  return *composed ? RMK_OK : path_join("", text, composed);
}

bool unicode_is_cell_error(const char *text) {
  static const char *const errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"};
  for (size_t i = 0; i < COUNT_OF(errors); i++)
    if (strncmp(text, errors[i], strlen(errors[i])) == 0)
      return true;
  return false;
}
