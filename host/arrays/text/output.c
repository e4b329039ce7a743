#include "arrays/text/output.h"

#include "base/array.h"
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#define MAX_ELEMENT_SIZE 128 // as text, with its brackets
#define BLOCK_SIZE (1 << 16) // of text in one write
// One for each axis that an array can have.
#define OPENING_BRACKETS "[[[[[[[["
#define CLOSING_BRACKETS "]]]]]]]]"

static int print_number(char *text, size_t size, rmk_type type, const void *elements, size_t i) {
  const float *floats = elements;
  const double *doubles = elements;
  switch (type) {
  case RMK_INT8: // a signed result of under 64 bits is a residue, and so not negative
  case RMK_UINT8:
    return snprintf(text, size, "%u", ((const uint8_t *)elements)[i]);
  case RMK_INT16:
  case RMK_UINT16:
    return snprintf(text, size, "%u", ((const uint16_t *)elements)[i]);
  case RMK_INT32:
  case RMK_UINT32:
    return snprintf(text, size, "%" PRIu32, ((const uint32_t *)elements)[i]);
  case RMK_UINT64:
    return snprintf(text, size, "%" PRIu64, ((const uint64_t *)elements)[i]);
  case RMK_FLOAT32:
    return snprintf(text, size, "%.9g", (double)floats[i]);
  case RMK_FLOAT64:
    return snprintf(text, size, "%.17g", doubles[i]);
  case RMK_COMPLEX64:
    return snprintf(text, size, "%.9g%+.9gj", (double)floats[2 * i], (double)floats[2 * i + 1]);
  case RMK_COMPLEX128:
    return snprintf(text, size, "%.17g%+.17gj", doubles[2 * i], doubles[2 * i + 1]);
  default:
    return snprintf(text, size, "%" PRId64, ((const int64_t *)elements)[i]);
  }
}

// JSON has no complex numbers, NaN or infinity: those become pairs, and null.
static int print_json_number(char *text, size_t size, rmk_type type, const void *elements, size_t i) {
  if (type_is_integer(type))
    return print_number(text, size, type, elements, i);
  rmk_type part = type_is_single(type) ? RMK_FLOAT32 : RMK_FLOAT64;
  if (type_is_complex(type)) {
    char parts[2][MAX_ELEMENT_SIZE / 4];
    for (size_t k = 0; k < 2; k++)
      print_json_number(parts[k], sizeof parts[k], part, elements, 2 * i + k);
    return snprintf(text, size, "[%s, %s]", parts[0], parts[1]);
  }
  double value = part == RMK_FLOAT32 ? (double)((const float *)elements)[i] : ((const double *)elements)[i];
  return isfinite(value) ? print_number(text, size, type, elements, i) : snprintf(text, size, "null");
}

// How many axes start anew at an element.
static int axes_starting_at(const rmk_array *array, size_t index) {
  size_t count = 0;
  for (; count < array->rank && index % array_extent(array, count) == 0; count++)
    index /= array_extent(array, count);
  return (int)count;
}

static int print_json_element(char *text, const rmk_array *array, size_t index, const void *elements,
                              size_t i) {
  int opened = axes_starting_at(array, index), closed = 0;
  const char *comma = "";
  if (index) {
    closed = opened;
    comma = opened ? ",\n" : ", ";
  }
  int used = snprintf(text, MAX_ELEMENT_SIZE, "%.*s%s%.*s", closed, CLOSING_BRACKETS, comma, opened,
                      OPENING_BRACKETS);
  return used + print_json_number(text + used, MAX_ELEMENT_SIZE - (size_t)used, array->type, elements, i);
}

rmk_status text_write(output_file *file, char separator, const rmk_array *array, size_t first,
                      const void *elements, size_t count) {
  char block[BLOCK_SIZE];
  size_t used = 0;
  for (size_t i = 0; i < count; i++) {
    if (separator) {
      used += (size_t)print_number(block + used, MAX_ELEMENT_SIZE, array->type, elements, i);
      bool ends_row = (first + i + 1) % array_length(array) == 0;
      block[used++] = (char)(ends_row ? '\n' : separator);
    } else {
      used += (size_t)print_json_element(block + used, array, first + i, elements, i);
    }
    if (used + MAX_ELEMENT_SIZE > sizeof block || i + 1 == count) {
      RMK_TRY(output_write(file, block, used));
      used = 0;
    }
  }
  return RMK_OK;
}

rmk_status text_write_end(output_file *file, char separator, const rmk_array *array) {
  if (separator)
    return RMK_OK;
  char end[RMK_MAX_RANK + 2];
  int size = rmk_array_size(array) ? snprintf(end, sizeof end, "%.*s\n", (int)array->rank, CLOSING_BRACKETS)
                                   : snprintf(end, sizeof end, "[]\n");
  return output_write(file, end, (size_t)size);
}
