// The layout of a PNG, for where it is read without libpng. Sizes are in bytes, and numbers are big-endian.
//   file:  signature (8), chunks, of which IHDR is the first
//   chunk: the data's length (4), name (4), data, checksum (4)
//   IHDR:  width (4), height (4), and more
#ifndef IMAGE_CODECS_PNG_CHUNKS_H
#define IMAGE_CODECS_PNG_CHUNKS_H

#include <stdbool.h>
#include <string.h>

#define CHUNK_LENGTH_SIZE 4
#define CHUNK_NAME_SIZE 4
#define CHUNK_CHECKSUM_SIZE 4
#define IHDR_SIDE_SIZE 4

// Offsets in the file.
#define FIRST_CHUNK_AT 8
#define FIRST_CHUNK_NAME_AT (FIRST_CHUNK_AT + CHUNK_LENGTH_SIZE)
#define IHDR_WIDTH_AT (FIRST_CHUNK_NAME_AT + CHUNK_NAME_SIZE)
#define IHDR_HEIGHT_AT (IHDR_WIDTH_AT + IHDR_SIDE_SIZE)

static inline bool chunk_name_is(const void *name, const char *wanted) {
  return memcmp(name, wanted, CHUNK_NAME_SIZE) == 0;
}

#endif
