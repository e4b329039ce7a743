// A .npy file starts with the magic, two bytes of version, the length of a text, and that text, which is a
// Python dictionary.
#include "arrays/npy.h"

#include "base/array.h"
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define VERSION_AT NPY_MAGIC_SIZE
#define LENGTH_AT 8 // little-endian, up to the text
#define TEXT_AT_V1 10
#define TEXT_AT_V2 12         // and in version 3
#define DATA_ALIGNMENT 64     // as the format asks
#define MAX_HEADER_TEXT 65536 // far more than a shape needs; it bounds what a damaged file can have allocated
#define MAX_QUOTED_CODE 16    // characters of an unknown type, in a message
#define NATIVE_ORDER (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>')

static const char *const codes[] = {
    [RMK_INT8] = "i1",    [RMK_UINT8] = "u1",   [RMK_INT16] = "i2",     [RMK_UINT16] = "u2",
    [RMK_INT32] = "i4",   [RMK_UINT32] = "u4",  [RMK_INT64] = "i8",     [RMK_UINT64] = "u8",
    [RMK_FLOAT32] = "f4", [RMK_FLOAT64] = "f8", [RMK_COMPLEX64] = "c8", [RMK_COMPLEX128] = "c16",
};

static const char *skip_space(const char *text) { return text + strspn(text, " \t\r\n"); }

// The text after 'key': in the header's dictionary, or "".
static const char *value_of(const char *text, const char *key) {
  const char *found = strstr(text, key);
  if (!found || !strspn(found + strlen(key), "'\""))
    return "";
  found = skip_space(found + strlen(key) + 1);
  return *found == ':' ? skip_space(found + 1) : "";
}

static rmk_status parse_type(const char *path, const char *text, npy_header *header) {
  if (*text != '\'' && *text != '"')
    return FAIL(RMK_ERROR_FORMAT, "%s %s", path,
                *text == '[' ? "holds records, not plain numbers" : "has no element type in its header");
  bool has_byte_order = text[1] && strchr("<>|=", text[1]);
  const char *code = has_byte_order ? text + 2 : text + 1;
  size_t length = strcspn(code, "'\"");
  header->swapped = text[1] == (NATIVE_ORDER == '<' ? '>' : '<');
  if (length == 2 && strncmp(code, "b1", 2) == 0) // booleans
    code = codes[RMK_UINT8];
  for (size_t type = RMK_INT8; type < COUNT_OF(codes); type++)
    if (strlen(codes[type]) == length && strncmp(code, codes[type], length) == 0) {
      header->array.type = (rmk_type)type;
      return RMK_OK;
    }
  if (*code == 'O')
    return FAIL(RMK_ERROR_FORMAT, "%s holds Python objects; save it as uint64, or large integers as text",
                path);
  return FAIL(RMK_ERROR_FORMAT, "%s has the element type '%.*s'; use integers, float32, float64 or complex",
              path, (int)MIN(length, MAX_QUOTED_CODE), code);
}

static rmk_status parse_shape(const char *path, const char *text, rmk_array *array) {
  if (*text != '(')
    return FAIL(RMK_ERROR_FORMAT, "%s has no shape in its header", path);
  text = skip_space(text + 1);
  while (*text != ')') {
    if (array->rank == RMK_MAX_RANK)
      return FAIL(RMK_ERROR_FORMAT, "%s has more than %d axes", path, RMK_MAX_RANK);
    char *end = NULL;
    if (isdigit((unsigned char)*text)) {
      array->shape[array->rank++] = strtoull(text, &end, 10);
      text = skip_space(*end == 'L' ? end + 1 : end); // as Python 2 wrote them
    }
    if (!end || (*text != ',' && *text != ')'))
      return FAIL(RMK_ERROR_FORMAT, "%s has a damaged shape in its header", path);
    if (*text == ',')
      text = skip_space(text + 1);
  }
  return array->rank ? RMK_OK : FAIL(RMK_ERROR_FORMAT, "%s holds a single number with no axis", path);
}

static rmk_status parse_dictionary(const char *path, const char *text, npy_header *header) {
  RMK_TRY(parse_type(path, value_of(text, "descr"), header));
  RMK_TRY(parse_shape(path, value_of(text, "shape"), &header->array));
  const char *order = value_of(text, "fortran_order");
  if (strncmp(order, "True", 4) != 0 && strncmp(order, "False", 5) != 0)
    return FAIL(RMK_ERROR_FORMAT, "%s has no fortran_order in its header", path);
  header->fortran_order = *order == 'T' && header->array.rank > 1;
  return RMK_OK;
}

static rmk_status check_size(const input_file *file, const npy_header *header) {
  size_t claimed = rmk_array_size(&header->array), present = file->size - header->data_offset;
  if (claimed > PTRDIFF_MAX)
    return FAIL(RMK_ERROR_FORMAT, "%s claims the impossible shape %s", file->path,
                array_shape_text(&header->array).text);
  if (claimed != present)
    return FAIL(RMK_ERROR_FORMAT, "%s %s: its shape %s needs %zu bytes of data, and it has %zu", file->path,
                claimed > present ? "is cut off" : "has bytes after its array",
                array_shape_text(&header->array).text, claimed, present);
  return RMK_OK;
}

rmk_status npy_read_header(const input_file *file, npy_header *header) {
  unsigned char start[TEXT_AT_V2] = {0};
  *header = (npy_header){0};
  RMK_TRY(input_read(file, 0, MIN(file->size, sizeof start), start));
  if (memcmp(start, NPY_MAGIC, MIN(file->size, NPY_MAGIC_SIZE)) != 0 || !file->size)
    return FAIL(RMK_ERROR_FORMAT, "%s is %s", file->path, file->size ? "not a .npy file" : "empty");
  if (file->size < sizeof start)
    return FAIL(RMK_ERROR_FORMAT, "%s is cut off in its header", file->path);
  int version = start[VERSION_AT];
  if (version < 1 || version > 3)
    return FAIL(RMK_ERROR_FORMAT, "%s has .npy format version %d, but only 1 to 3 are known", file->path,
                version);
  size_t text_offset = version == 1 ? TEXT_AT_V1 : TEXT_AT_V2, length = 0;
  for (size_t i = text_offset; i-- > LENGTH_AT;)
    length = length << 8 | start[i];
  header->data_offset = text_offset + length;
  if (length > MAX_HEADER_TEXT || header->data_offset > file->size)
    return FAIL(RMK_ERROR_FORMAT, "%s is cut off or damaged: its header claims %zu bytes", file->path,
                length);
  char *text;
  RMK_TRY(ALLOCATE(text, length + 1));
  rmk_status status = input_read(file, text_offset, length, text);
  if (status == RMK_OK)
    status = parse_dictionary(file->path, text, header);
  free(text);
  return status == RMK_OK ? check_size(file, header) : status;
}

size_t npy_make_header(const rmk_array *array, char header[NPY_HEADER_SIZE]) {
  memcpy(header, NPY_MAGIC "\x01", NPY_MAGIC_SIZE + 2); // version 1.0
  const size_t prefix = TEXT_AT_V1;
  size_t used = prefix + (size_t)snprintf(header + prefix, NPY_HEADER_SIZE - prefix,
                                          "{'descr': '%c%s', 'fortran_order': False, 'shape': %s, }",
                                          NATIVE_ORDER, codes[array->type], array_shape_text(array).text);
  size_t size = round_up(used + 1, DATA_ALIGNMENT);
  memset(header + used, ' ', size - used);
  header[size - 1] = '\n';
  header[LENGTH_AT] = (char)((size - prefix) & 0xff);
  header[LENGTH_AT + 1] = (char)((size - prefix) >> 8);
  return size;
}
