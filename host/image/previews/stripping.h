// As a codec's `strip`, for the formats whose files are a plain run of parts.
#ifndef IMAGE_PREVIEWS_STRIPPING_H
#define IMAGE_PREVIEWS_STRIPPING_H

#include "base/bytes.h"

rmk_status strip_jpeg(const bytes *file, bytes *stripped);
rmk_status strip_png(const bytes *file, bytes *stripped);
rmk_status strip_webp(const bytes *file, bytes *stripped);
rmk_status strip_tiff(const bytes *file, bytes *stripped);

#endif
