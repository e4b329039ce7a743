// An image file as a viewer shows it.
#ifndef IMAGE_VIEW_H
#define IMAGE_VIEW_H

#include "image/picture.h"

// Gives packed 8-bit pixels to free(): grey, or RGB unless `grey` is set. Transparency shows white, and a
// JPEG or TIFF is turned upright. A file that is no image is RMK_ERROR_UNSUPPORTED.
rmk_status view_read(const char *path, size_t max_pixels, bool grey, rmk_image *view);

// Fails unless the name suits picture_write_png().
rmk_status view_check_name(const char *path);

#endif
