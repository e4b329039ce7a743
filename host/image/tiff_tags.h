// TIFF's directories of tags, which a JPEG's EXIF and multi-picture segments also use. libtiff cannot copy
// a tag that it does not know, so we move them as bytes.
#ifndef IMAGE_TIFF_TAGS_H
#define IMAGE_TIFF_TAGS_H

#include "files/input.h"

// Bytes that start with a TIFF header. Offsets count from there.
typedef struct {
  const unsigned char *data;
  size_t size;
  bool big_endian;
  size_t word;      // bytes in an offset: 4, or 8 in BigTIFF
  size_t directory; // the first
} tiff_view;

typedef struct {
  unsigned tag, type;
  size_t entry;       // where it is listed
  size_t value, size; // where its value is, and its bytes
} tiff_tag;

bool tiff_view_of(const unsigned char *data, size_t size, tiff_view *view);

// A number of `width` bytes in the view's order; 0 if it lies outside.
size_t tiff_number(const tiff_view *view, size_t at, size_t width);
void tiff_put_number(const tiff_view *view, unsigned char *into, size_t width, size_t number);

// Looks in the first directory. A tag whose value lies outside the view is not found.
bool tiff_find_tag(const tiff_view *view, unsigned number, tiff_tag *tag);

// Gives `file` every tag of `original` that does not describe how the pixels are stored, with the EXIF and
// GPS directories. Both must have the same byte order and word. Counts the tags that were too damaged to
// copy.
rmk_status tiff_copy_tags(const bytes *original, bytes *file, size_t *damaged);

#endif
