// What an image format provides. formats.c has a row for each.
#ifndef IMAGE_CODEC_H
#define IMAGE_CODEC_H

#include "image/picture.h"

#define MOST_SIGNATURES 4

// Bytes that a file has at a place within its first SNIFF_SIZE.
#define SNIFF_SIZE 16
typedef struct {
  size_t at, length;
  const char *text;
} signature;
#define SIGNATURE(at, text)                                                                                  \
  { at, sizeof(text) - 1, text }

typedef struct codec {
  const char *name;
  const char *suffixes[3];               // the rest are NULL
  signature signatures[MOST_SIGNATURES]; // the rest are empty
  rmk_status (*decode)(picture *image);
  rmk_status (*encode)(picture *image, bytes *file);
  void (*release)(picture *image); // what `state` refers to; it is not NULL
} codec;

#endif
