// Unsigned numbers of `width` bytes, at most 8, as files store them. The caller checks the bounds.
#ifndef IMAGE_CODECS_BYTE_ORDER_H
#define IMAGE_CODECS_BYTE_ORDER_H

#include <stddef.h>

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

#endif
