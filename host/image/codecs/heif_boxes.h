// What HEIC and AVIF share: the boxes that describe a file's pictures, where the libraries do not tell.
#ifndef IMAGE_CODECS_HEIF_BOXES_H
#define IMAGE_CODECS_HEIF_BOXES_H

#include "image/picture.h"

typedef struct {
  unsigned orientation; // of the main picture, as EXIF numbers it
  bool is_cropped, is_av1;
} heif_layout;

heif_layout heif_read_layout(const bytes *file);

// Notes what a new file of only the main picture and its alpha would lack.
void heif_note_losses(picture *image);

// libheif 1.15 gives a turned picture the size that it is shown at, where the stored one belongs.
void heif_mend_sizes(bytes *file, size_t width, size_t height);

// Says "cut off" if the last box runs past the file's end.
rmk_status heif_fail(const picture *image, const char *cause);

// For a conversion, from the codes of ITU-T H.273.
void heif_note_colours(picture *image, unsigned primaries, unsigned transfer);

#endif
