// The pictures that spectrum and filter read and write.
#ifndef CLI_SIGNAL_VIEW_H
#define CLI_SIGNAL_VIEW_H

#include "base/base.h"
#include <ringmark/image.h>

typedef enum { VIEW_COLOUR, VIEW_GREY } view_colours;

// As rmk_render(), from a file. One that is no image is RMK_ERROR_UNSUPPORTED.
rmk_status view_read(const char *path, size_t max_pixels, view_colours colours, rmk_image *view);

// Fails unless the name suits a PNG.
rmk_status view_check_name(const char *path);
rmk_status view_write(const char *path, const rmk_image *view, bool force);

static inline size_t view_channels(const rmk_image *view) { return view->layout == RMK_GREY ? 1 : 3; }

#endif
