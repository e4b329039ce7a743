// Reads and writes bytes as files store them. Numbers are unsigned, and `width` bytes long, at most 8. The
// caller checks the bounds.
#ifndef IMAGE_CODECS_RAW_BYTES_H
#define IMAGE_CODECS_RAW_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

static inline size_t read_big_endian(const unsigned char *data, size_t width) {
  size_t number = 0;
  for (size_t i = 0; i < width; i++)
    number = number << 8 | data[i];
  return number;
}

static inline size_t read_little_endian(const unsigned char *data, size_t width) {
  size_t number = 0;
  for (size_t i = width; i > 0; i--)
    number = number << 8 | data[i - 1];
  return number;
}

static inline void write_big_endian(unsigned char *into, size_t width, size_t number) {
  for (size_t i = 0; i < width; i++)
    into[width - 1 - i] = (unsigned char)(number >> (8 * i));
}

static inline void write_little_endian(unsigned char *into, size_t width, size_t number) {
  for (size_t i = 0; i < width; i++)
    into[i] = (unsigned char)(number >> (8 * i));
}

// `size` is at least 1. The first byte is zero, and each is the same as the next.
static inline bool is_all_zeros(const unsigned char *data, size_t size) {
  return data[0] == 0 && memcmp(data, data + 1, size - 1) == 0;
}

#endif
