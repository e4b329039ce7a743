// What a library does for a HEIC or AVIF file. The bytes that it reads and writes are small files of one
// picture. Several threads may call it at once.
#ifndef IMAGE_CODECS_HEIF_CODER_H
#define IMAGE_CODECS_HEIF_CODER_H

#include "image/codecs/heif/items.h"
#include "image/codecs/planar.h"

#define MAX_CODED_DEPTH 16

typedef struct {
  const char *configuration; // the property that the coded data needs
  // No side of a coded picture may exceed `max_side`. Always follow the first with planar_free().
  rmk_status (*decode_planes)(const heif_file *file, const heif_item *tile, size_t max_side,
                              planar_picture *planes);
  rmk_status (*decode_pixels)(const bytes *file, size_t max_side, picture *image);
  rmk_status (*encode_planes)(const planar_picture *planes, bool is_lossless, bytes *file);
} heif_coder;

// Each exists only in a build with its library.
extern const heif_coder hevc_coder, av1_coder;

#endif
