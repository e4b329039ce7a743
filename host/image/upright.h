// A picture's pixels as a viewer shows them.
#ifndef IMAGE_UPRIGHT_H
#define IMAGE_UPRIGHT_H

#include "image/picture.h"

// Makes packed upright pixels to free(), in a layout of grey or RGB. If that has no alpha, they are laid over
// white.
rmk_status upright_pixels(const picture *image, rmk_layout layout, unsigned bits, rmk_image *upright);

// Red, green and blue over white, from 0 to 1, at a stored pixel.
void upright_colour_at(const picture *image, size_t x, size_t y, float colour[3]);

// Where a region of a stored picture lies once that is upright.
rmk_region upright_region(rmk_region region, const picture *image);

bool layout_has_alpha(rmk_layout layout);
static inline bool layout_is_grey(rmk_layout layout) {
  return layout == RMK_GREY || layout == RMK_GREY_ALPHA;
}

#endif
