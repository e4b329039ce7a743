#include "base/bytes.h"

#include <stdlib.h>
#include <string.h>

rmk_status bytes_append(bytes *to, const void *data, size_t size) {
  RMK_TRY(RESERVE(to->data, to->capacity, to->size + size + 1));
  if (size)
    memcpy(to->data + to->size, data, size);
  to->size += size;
  to->data[to->size] = 0;
  return RMK_OK;
}

void bytes_free(bytes *content) {
  free(content->data);
  *content = (bytes){0};
}
