// A run of bytes that belong to someone else.
#ifndef IMAGE_CODECS_SPAN_H
#define IMAGE_CODECS_SPAN_H

#include "base/bytes.h"
#include <string.h>

typedef struct {
  const unsigned char *data;
  size_t size;
} span;

static inline span span_of(const bytes *content) { return (span){content->data, content->size}; }

// As much of that part as there is.
static inline span span_part(span whole, size_t at, size_t size) {
  return at < whole.size ? (span){whole.data + at, MIN(size, whole.size - at)} : (span){whole.data, 0};
}
static inline span span_from(span whole, size_t at) { return span_part(whole, at, SIZE_MAX); }

static inline bool span_starts_with(span whole, const void *start, size_t size) {
  return whole.size >= size && memcmp(whole.data, start, size) == 0;
}

static inline bool spans_are_equal(span a, span b) {
  return a.size == b.size && (!a.size || memcmp(a.data, b.data, a.size) == 0);
}

// Where a text of two characters or more first is, or the span's size. For so short a text in compressed data
// memmem() is several times slower, and testing the second character spares most calls of memcmp().
static inline size_t span_find(span within, const char *text) {
  size_t length = strlen(text);
  for (size_t at = 0; at + length <= within.size; at++) {
    const unsigned char *first = memchr(within.data + at, text[0], within.size - length + 1 - at);
    if (!first)
      break;
    at = (size_t)(first - within.data);
    if (first[1] == (unsigned char)text[1] && memcmp(first, text, length) == 0)
      return at;
  }
  return within.size;
}
static inline bool span_holds(span within, const char *text) { return span_find(within, text) < within.size; }

#endif
