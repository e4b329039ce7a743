// The few public functions of host/base. Only libringmark has them; the rest of this folder is also compiled
// into whatever is built on it.
#include "base/base.h"
#include <ringmark/array.h>
#include <string.h>

static _Thread_local char message[MESSAGE_SIZE];

const char *rmk_error_message(void) { return message; }

void rmk_error_set(const char *text) {
  size_t length = text ? strnlen(text, sizeof message - 1) : 0;
  if (length)
    memmove(message, text, length);
  message[length] = '\0';
}

const char *rmk_version(void) { return RMK_VERSION; }

size_t rmk_type_size(rmk_type type) {
  static const unsigned char sizes[] = {
      [RMK_INT8] = 1,    [RMK_UINT8] = 1,   [RMK_INT16] = 2,     [RMK_UINT16] = 2,
      [RMK_INT32] = 4,   [RMK_UINT32] = 4,  [RMK_INT64] = 8,     [RMK_UINT64] = 8,
      [RMK_FLOAT32] = 4, [RMK_FLOAT64] = 8, [RMK_COMPLEX64] = 8, [RMK_COMPLEX128] = 16};
  return (size_t)type < COUNT_OF(sizes) ? sizes[type] : 0;
}

size_t rmk_array_size(const rmk_array *array) {
  if (!array)
    return 0;
  size_t size = rmk_type_size(array->type);
  for (size_t i = 0; i < MIN(array->rank, RMK_MAX_RANK); i++)
    size = saturating_product(size, array->shape[i]);
  return size;
}
