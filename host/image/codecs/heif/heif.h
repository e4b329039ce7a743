// What the codecs of HEIC and AVIF share: all but the coding itself.
//
// A picture is marked in its own luma, so its chroma is not resampled. Only the data of its coded items is
// replaced. Every other item, property and box stays as it was, and so do the grid and the way up.
#ifndef IMAGE_CODECS_HEIF_HEIF_H
#define IMAGE_CODECS_HEIF_HEIF_H

#include "image/codecs/codec.h"
#include "image/codecs/heif/canvas.h"

typedef struct {
  heif_canvas canvas;
  bool is_rgb; // the planes are green, blue and red, as in a lossless file
} heif_state;

// As a codec's functions. The state is a heif_state.
rmk_status heif_decode(picture *image);
rmk_status heif_encode(picture *image, bytes *output);
void heif_release_state(picture *image);

// In extras.c.
rmk_status heif_survey(const bytes *content, leftovers *found);
rmk_status heif_strip(const bytes *content, bytes *stripped);

// Gives a picture to convert its EXIF, XMP and ICC, and notes what it loses.
rmk_status heif_read_metadata(const heif_file *file, picture *image);

// What the main picture's boxes state, where they do. They overrule its coded data.
bool heif_read_colours(const heif_file *file, const heif_item *stored, colour_codes *colours);

#endif
