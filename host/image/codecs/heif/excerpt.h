// Small files that hold one picture of a larger one. The libraries are given only these, so nothing else that
// a photo carries can trouble them.
#ifndef IMAGE_CODECS_HEIF_EXCERPT_H
#define IMAGE_CODECS_HEIF_EXCERPT_H

#include "image/codecs/heif/items.h"

// One coded item, with the colours that its own data states. Several threads may call this at once.
rmk_status heif_excerpt_tile(const heif_file *file, const heif_item *tile, bytes *output);

// A picture with all that it is made of, and its alpha if that is not NULL. Neither is cropped or turned.
rmk_status heif_excerpt_picture(const heif_file *file, const heif_item *root, const heif_item *alpha,
                                bytes *output);

#endif
