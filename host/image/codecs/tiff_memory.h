// libtiff on bytes in memory, with its errors as this thread's message.
#ifndef IMAGE_CODECS_TIFF_MEMORY_H
#define IMAGE_CODECS_TIFF_MEMORY_H

#include "base/bytes.h"
#include <tiffio.h>

typedef struct {
  TIFF *tiff;
  bytes *content;
  size_t position;
} tiff_memory;

// `mode` is TIFFOpen's. The struct may not move until it is closed; closing accepts one that is zeroed.
rmk_status tiff_memory_open(tiff_memory *memory, bytes *content, const char *mode);
void tiff_memory_close(tiff_memory *memory);

// A status for what a libtiff call returned. It also fails if libtiff warned that it made up pixels.
rmk_status tiff_status(bool succeeded);

#endif
