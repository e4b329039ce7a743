// What the fuzz targets share.
#ifndef FUZZ_FUZZ_H
#define FUZZ_FUZZ_H

#include "files/input.h"
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool condition) {
  if (!condition)
    abort();
}

// As a file's content is held, but with no spare room in which an overrun could hide.
static inline bytes copy_of(const uint8_t *data, size_t size) {
  bytes copy = {calloc(size + 1, 1), size, size + 1};
  require(copy.data != NULL);
  memcpy(copy.data, data, size);
  return copy;
}

#endif
