// A picture's pixels as a viewer shows them.
#ifndef IMAGE_UPRIGHT_H
#define IMAGE_UPRIGHT_H

#include "image/picture.h"

// Makes packed upright pixels to free(), in a layout of grey or RGB. If that has no alpha, they are over
// white.
rmk_status upright_pixels(const picture *image, rmk_layout layout, unsigned bits, rmk_image *view);

bool layout_has_alpha(rmk_layout layout);

#endif
