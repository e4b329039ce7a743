// The segments of a JPEG's header that point beyond themselves. libjpeg passes them through unread.
#ifndef IMAGE_JPEG_SEGMENTS_H
#define IMAGE_JPEG_SEGMENTS_H

#include "files/input.h"

// Whether the file's multi-picture index lists further views, as of a stereo pair, and not merely a gain map
// or previews.
bool jpeg_has_other_views(const bytes *file);

// Appends what `original` has from `end` on to `file`, whose header is a copy of the original's, and moves
// the index's offsets to match.
rmk_status jpeg_append_trailer(const bytes *original, size_t end, bytes *file);

// EXIF's number for how the picture is to be turned, from 1 (not at all) to 8.
unsigned jpeg_orientation(const bytes *file);

#endif
