// TIFF's directories of tags, which a JPEG's EXIF and multi-picture segments also use.
#ifndef IMAGE_CODECS_TIFF_TAGS_H
#define IMAGE_CODECS_TIFF_TAGS_H

#include "base/bytes.h"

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

static inline size_t tiff_count_size(const tiff_view *view) { return view->word == 8 ? 8 : 2; }
static inline size_t tiff_entry_size(const tiff_view *view) { return 4 + 2 * view->word; }

// Of the directory at an offset. Reading fails for a tag of unknown type, or whose value lies outside the
// view.
size_t tiff_count_tags(const tiff_view *view, size_t directory);
bool tiff_read_tag(const tiff_view *view, size_t directory, size_t index, tiff_tag *tag);

// Looks in the first directory. A tag whose value lies outside the view is not found.
bool tiff_find_tag(const tiff_view *view, unsigned number, tiff_tag *tag);

#endif
