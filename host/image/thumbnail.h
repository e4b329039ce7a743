// Small JPEGs of pictures, for a ledger and its reports.
#ifndef IMAGE_THUMBNAIL_H
#define IMAGE_THUMBNAIL_H

#include "image/file_marker.h"

// Decodes a frame in colour if that can be done, at least at `enough_pixels`. Always follow with
// format_release().
rmk_status thumbnail_decode(file_job *job, const bytes *file, unsigned frame, size_t enough_pixels,
                            picture *image);

// Makes packed RGB of about so many pixels, and no more than the picture has, in the same orientation. Follow
// with format_release().
rmk_status thumbnail_shrink(const picture *image, size_t pixels, picture *small);
rmk_status thumbnail_turn_upright(picture *small);

// At the best quality that fits. The orientation goes into its EXIF.
rmk_status thumbnail_encode(const picture *small, unsigned char *jpeg, size_t room, size_t *size);

#endif
