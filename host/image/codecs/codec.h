// What an image format provides. formats.c has a row for each.
#ifndef IMAGE_CODECS_CODEC_H
#define IMAGE_CODECS_CODEC_H

#include "image/picture.h"
#include "image/previews/leftovers.h"

#define MAX_SIGNATURES 4
#define CREATED_QUALITY 90 // of a new lossy file, on the scale of JPEG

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
  const char *suffixes[4];              // the usual one first; the rest are NULL
  signature signatures[MAX_SIGNATURES]; // the rest are empty
  const char *library;                  // which the build lacks if there is no `decode`
  const char *advice;                   // for that case; may be NULL
  rmk_status (*decode)(picture *image);
  void (*release)(picture *image); // what `state` refers to, if it is not NULL
  // The rest may be NULL.
  rmk_status (*encode)(picture *image, bytes *file); // a picture of its own, with all that its file held
  // Lets go of what `encode` has made, so that it can run again.
  void (*end_encoding)(picture *image);
  // For a file that the codec has written. The first adds what only its structure shows. The second copies it
  // without its previews, copies and clips, and is there whenever `encode` is, unless there can be none.
  rmk_status (*survey)(const bytes *file, leftovers *found);
  rmk_status (*strip)(const bytes *file, bytes *stripped);
  bool was_written_whole; // by its library in version 1.1, whose outputs therefore cannot be made again
  // A new file from packed upright pixels and their metadata. `state` starts as NULL.
  rmk_status (*create)(picture *image, bytes *file);
  bool creates_grey, creates_alpha, creates_16_bits, creates_lossless;
} codec;

#endif
