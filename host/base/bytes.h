// Bytes in memory that can grow.
#ifndef BASE_BYTES_H
#define BASE_BYTES_H

#include "base/base.h"

// Starts zeroed.
typedef struct {
  unsigned char *data; // to free(); reading a file and bytes_append() leave a zero byte after the last
  size_t size, capacity;
} bytes;

rmk_status bytes_append(bytes *to, const void *data, size_t size);
void bytes_free(bytes *content);

#endif
