// Hands a decoded picture from its own codec to another.
#ifndef IMAGE_CONVERSION_H
#define IMAGE_CONVERSION_H

#include "image/codecs/codec.h"

// Leaves upright pixels that the request's target can hold, with the metadata that is still true of them.
rmk_status conversion_prepare(picture *image);

#endif
