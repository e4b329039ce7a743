// What an image format provides to picture.c, and what it gets in return.
#ifndef IMAGE_CODEC_H
#define IMAGE_CODEC_H

#include "image/picture.h"

typedef struct codec {
  rmk_status (*decode)(picture *image);
  rmk_status (*encode)(picture *image, bytes *file);
  void (*release)(picture *image); // what `state` refers to; it is not NULL
} codec;

extern const codec codec_jpeg, codec_png, codec_webp, codec_tiff;

// Call this as soon as the header is read.
rmk_status picture_admit(const picture *image, size_t width, size_t height);

// Gives the picture one plane of packed pixels.
rmk_status picture_allocate(picture *image, size_t width, size_t height, rmk_layout layout, unsigned bits);

void picture_note(picture *image, const char *note);

static inline bool picture_is_to_mark(const picture *image) {
  return image->request.purpose == PICTURE_TO_MARK;
}

#endif
