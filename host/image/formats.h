// Tells the format of a file, and sends it to its codec.
#ifndef IMAGE_FORMATS_H
#define IMAGE_FORMATS_H

#include "image/codecs/codec.h"
#include <ringmark/image.h>

// From a file's size, and as many of its first SNIFF_SIZE bytes as it has. `suffix` is that of its name, or
// NULL.
rmk_status format_identify(const unsigned char *start, size_t size, const char *suffix, const codec **found);
// NULL if the suffix is, or suggests no format of ours.
const codec *format_named_by(const char *suffix);

// NULL past the last.
const codec *format_at(size_t index);

// Fails unless this build writes that format. Its codec is NULL for RMK_FORMAT_SAME.
rmk_status format_check(rmk_format format);
const codec *format_of(rmk_format format);

// `file` must outlive the picture. Always follow with format_release().
rmk_status format_decode(const bytes *file, const picture_request *request, picture *image);
// Only for a picture to mark or convert. It may change the planes, so it runs again only after a rewind.
rmk_status format_encode(picture *image, bytes *file);
// Of a file that this has made.
rmk_status format_survey(const bytes *file, leftovers *found);
// The first keeps a copy of the planes, and the second brings the picture back to that. It gives false if it
// cannot.
rmk_status format_save_planes(picture *image);
bool format_rewind(picture *image);

void format_release(picture *image);

#endif
