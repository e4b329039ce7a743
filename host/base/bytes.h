// Bytes in memory that can grow.
#ifndef BASE_BYTES_H
#define BASE_BYTES_H

#include "base/base.h"

typedef struct {
  unsigned char *data; // to free(); a zero byte follows the last when it comes from a file
  size_t size, capacity;
} bytes;

rmk_status bytes_append(bytes *to, const void *data, size_t size);
void bytes_free(bytes *content);

#endif
