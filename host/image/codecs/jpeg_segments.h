// The parts of a JPEG that libjpeg passes over: segments that point beyond themselves, and what follows the
// picture.
#ifndef IMAGE_CODECS_JPEG_SEGMENTS_H
#define IMAGE_CODECS_JPEG_SEGMENTS_H

#include "base/bytes.h"

// The place of one of a file's further views, as of a stereo pair, from number 1 on; or 0. A gain map or a
// preview is no view.
size_t jpeg_find_view(const bytes *file, unsigned number);

// Whether the end marker follows a scan that ends at `at`, with only padding and further segments between.
bool jpeg_ends_soon(const bytes *file, size_t at);
// Zeros pass for a scan's data, so this is how a download that was broken off can look whole.
bool jpeg_is_zeros_around(const bytes *file, size_t at);

// Appends what `original` has from `end` on to `file`, whose header is a copy of the original's, and moves
// the index's offsets to match.
rmk_status jpeg_append_trailer(const bytes *original, size_t end, bytes *file);

// EXIF's number for how the picture is to be turned, from 1 (not at all) to 8.
unsigned jpeg_orientation(const bytes *file);

#endif
