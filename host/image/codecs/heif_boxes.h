// What HEIC and AVIF share: the boxes that describe a file's pictures, where the libraries do not tell.
#ifndef IMAGE_CODECS_HEIF_BOXES_H
#define IMAGE_CODECS_HEIF_BOXES_H

#include "image/picture.h"

typedef struct {
  unsigned orientation; // of the main picture, as EXIF numbers it
  bool is_cropped, is_av1;
} heif_properties;

heif_properties heif_read_properties(const bytes *file);

// Notes what a new file of only the main picture and its alpha would lack.
void heif_note_losses(picture *image);

// For a picture with a quarter turn, libheif 1.15 writes the size that is shown where the stored size
// belongs. This swaps the sides back, given the stored ones.
void heif_mend_sizes(bytes *file, size_t width, size_t height);

// Fails with "cut off" if the last box runs past the file's end, and otherwise with "damaged" and the cause.
rmk_status heif_fail(const picture *image, const char *cause);

// Notes colours that a conversion will show wrongly. The codes are those of ITU-T H.273.
void heif_note_colours(picture *image, unsigned primaries, unsigned transfer);

#endif
