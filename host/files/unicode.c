#include "files/unicode.h"

#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#define CONTROL_Z 0x1a          // ends a text file of DOS
#define UTF8_BOM "\xef\xbb\xbf" // the byte-order mark
#define UTF8_BOM_SIZE 3
#define MAX_UTF8_GROWTH 3 // bytes of UTF-8 from one of a code page
#define MAX_CODE_POINT 0x10ffff

static bool starts_with(const bytes *text, const char *start, size_t size) {
  return text->size >= size && memcmp(text->data, start, size) == 0;
}

// NULL unless a byte-order mark shows UTF-32 or UTF-16, or a zero byte in the first character shows UTF-16.
static const char *wide_encoding(const bytes *text) {
  if (starts_with(text, "\xff\xfe\0\0", 4))
    return "UTF-32LE";
  if (starts_with(text, "\0\0\xfe\xff", 4))
    return "UTF-32BE";
  if (text->size < 2)
    return NULL;
  unsigned char first = text->data[0], second = text->data[1];
  if (starts_with(text, "\xff\xfe", 2) || (first && !second))
    return "UTF-16LE";
  if (starts_with(text, "\xfe\xff", 2) || (!first && second))
    return "UTF-16BE";
  return NULL;
}

rmk_status unicode_convert(const char *path, const char *encoding, bytes *text) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no encoding '%s': iconv --list names them", encoding);
  bytes converted = {.capacity = text->size * MAX_UTF8_GROWTH + 1};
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
  size_t written = 0, size = text->size;
  if (size && data[size - 1] == CONTROL_Z)
    size--;
  for (size_t i = 0; i < size; i++) {
    if (!data[i])
      return FAIL(RMK_ERROR_FORMAT, "%s holds binary data, not text", path);
    bool starts_line = !written || data[written - 1] == '\n'; // where joined files have their marks
    if (starts_line && size - i >= UTF8_BOM_SIZE && memcmp(data + i, UTF8_BOM, UTF8_BOM_SIZE) == 0)
      i += UTF8_BOM_SIZE - 1;
    else if (data[i] != '\r')
      data[written++] = data[i];
    else if (data[i + 1] != '\n') // a zero byte follows the last
      data[written++] = '\n';
  }
  text->size = written;
  data[written] = 0;
  return RMK_OK;
}

// The length of the UTF-8 character that starts with this byte, or 0 if none can.
static size_t length_from_lead(unsigned char lead) {
  if (lead < 0x80)
    return 1;
  if (lead < 0xc0)
    return 0;
  if (lead < 0xe0)
    return 2;
  if (lead < 0xf0)
    return 3;
  return lead <= 0xf4 ? 4 : 0;
}

size_t unicode_character(const char *text, size_t available, uint32_t *code) {
  static const uint32_t least_of_length[] = {0, 0, 0x80, 0x800, 0x10000};
  const unsigned char *units = (const unsigned char *)text;
  size_t length = length_from_lead(units[0]);
  if (!length || length > available)
    return 0;
  *code = length == 1 ? units[0] : units[0] & (0x7fU >> length);
  for (size_t i = 1; i < length; i++) {
    if (units[i] >> 6 != 2) // the later bytes are 10xxxxxx
      return 0;
    *code = *code << 6 | (units[i] & 0x3fU);
  }
  bool is_overlong = *code < least_of_length[length];
  bool is_surrogate = *code >= 0xd800 && *code < 0xe000;
  return is_overlong || is_surrogate || *code > MAX_CODE_POINT ? 0 : length;
}

bool unicode_is_control(uint32_t code) {
  bool is_c0_or_c1 = code < 0x20 || (code >= 0x7f && code < 0xa0); // and DEL, between them
  bool breaks_line = code == 0x2028 || code == 0x2029;
  bool sets_direction = (code >= 0x202a && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  return is_c0_or_c1 || breaks_line || sets_direction;
}

static bool is_utf8(const char *text, size_t size) {
  for (size_t at = 0; at < size;) {
    uint32_t code;
    size_t length = unicode_character(text + at, size - at, &code);
    if (!length)
      return false;
    at += length;
  }
  return true;
}

// A text that cannot be converted, or does not fit once it is, is copied as it is.
bool unicode_from_legacy(const char *text, char *into, size_t size) {
  size_t left = strlen(text), room = size - 1;
  snprintf(into, size, "%s", text);
  if (is_utf8(text, left))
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

// `mapped` is what utf8proc has made of the text, or NULL if that is not UTF-8.
static rmk_status mapped_or_copy(utf8proc_uint8_t *mapped, const char *text, char **result) {
  *result = (char *)mapped;
  if (mapped)
    return RMK_OK;
  size_t size = strlen(text) + 1;
  RMK_TRY(ALLOCATE(*result, size));
  memcpy(*result, text, size);
  return RMK_OK;
}

rmk_status unicode_compose(const char *text, char **composed) {
  return mapped_or_copy(utf8proc_NFC((const utf8proc_uint8_t *)text), text, composed);
}

rmk_status unicode_fold(const char *text, char **folded) {
  utf8proc_uint8_t *mapped = NULL;
  utf8proc_map((const utf8proc_uint8_t *)text, 0, &mapped,
               UTF8PROC_NULLTERM | UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_CASEFOLD);
  return mapped_or_copy(mapped, text, folded);
}

bool unicode_is_cell_error(const char *text) {
  static const char *const errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"};
  for (size_t i = 0; i < COUNT_OF(errors); i++)
    if (strncmp(text, errors[i], strlen(errors[i])) == 0)
      return true;
  return false;
}
