// A caller's own pixels, as a format: a "file" is their packed rows, and the request says what those are.
#ifndef IMAGE_CODECS_PIXELS_H
#define IMAGE_CODECS_PIXELS_H

#include "image/codecs/codec.h"

extern const codec codec_pixels;

rmk_status pixels_check(const rmk_image *image);
// Of pixels that have passed that. `packed` is to be freed.
rmk_status pixels_pack(const rmk_image *image, bytes *packed);

#endif
