// Pictures that lie inside other bytes, found by how they start. So it needs no knowledge of what holds them.
#ifndef IMAGE_PREVIEWS_INNER_PICTURES_H
#define IMAGE_PREVIEWS_INNER_PICTURES_H

#include "image/codecs/span.h"

typedef struct {
  size_t at; // in the bytes that were searched
  size_t width, height;
  enum { INNER_JPEG, INNER_PNG, INNER_BASE64 } form; // XMP holds either in base64
  bool is_map;                                       // of gain or depth, and so no copy of the photo
} inner_picture;

// Starts zeroed, but for `within`.
typedef struct {
  span within;
  size_t kind, at, tries;
} picture_scan;

// It gives up after some hundreds of each kind, so that no file makes it slow.
bool scan_next_picture(picture_scan *scan, inner_picture *found);

// Up to the end of the bytes, if it does not end before.
size_t inner_picture_size(span within, const inner_picture *found);

// Whether there is any that is no map.
bool holds_a_copy(span within);

// Whether a JPEG says of itself that it is a map.
bool jpeg_is_map(span jpeg);

#endif
