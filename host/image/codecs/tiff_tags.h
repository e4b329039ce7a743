// TIFF's directories of tags, which a JPEG's EXIF and multi-picture segments also use.
//
// The layouts, with sizes in bytes. A word has 4 bytes, or 8 in BigTIFF.
//   header:    "II" (little-endian) or "MM" (big-endian), version (2), 4 more bytes in BigTIFF,
//              the first directory's offset (word)
//   directory: count (2, or 8 in BigTIFF), that many entries, the next directory's offset (word)
//   entry:     tag (2), type (2), count of values (word), value field (word)
// The value field holds the values if they fit, and otherwise their offset.
#ifndef IMAGE_CODECS_TIFF_TAGS_H
#define IMAGE_CODECS_TIFF_TAGS_H

#include "base/bytes.h"

#define TIFF_CLASSIC_WORD 4
#define TIFF_BIG_WORD 8
#define TIFF_ENTRY_TYPE_AT 2
#define TIFF_ENTRY_COUNT_AT 4

// Bytes that start with a TIFF header. Offsets count from there.
typedef struct {
  const unsigned char *data;
  size_t size;
  bool big_endian;
  size_t word;      // bytes in an offset
  size_t directory; // the offset of the first
} tiff_view;

typedef struct {
  unsigned number, type;
  size_t entry;       // the offset of its entry
  size_t value, size; // the offset of its values, and their length in bytes
} tiff_tag;

// False if the bytes do not start with a TIFF header.
bool tiff_view_of(const unsigned char *data, size_t size, tiff_view *view);

// A number of `width` bytes in the view's byte order. Reading gives 0 if it lies outside the view.
size_t tiff_number(const tiff_view *view, size_t at, size_t width);
void tiff_put_number(const tiff_view *view, unsigned char *into, size_t width, size_t number);

// The bytes in a directory's count and in an entry, and where in an entry the value field is.
static inline size_t tiff_count_size(const tiff_view *view) { return view->word == TIFF_BIG_WORD ? 8 : 2; }
static inline size_t tiff_entry_size(const tiff_view *view) { return TIFF_ENTRY_COUNT_AT + 2 * view->word; }
static inline size_t tiff_value_field_at(const tiff_view *view) { return TIFF_ENTRY_COUNT_AT + view->word; }

// Where the header holds the first directory's offset. In both kinds of TIFF, that is its second word.
static inline size_t tiff_first_offset_at(const tiff_view *view) { return view->word; }

// Counts the entries that lie within the view, of the directory at an offset. Offset 0 stands for no
// directory.
size_t tiff_count_tags(const tiff_view *view, size_t directory);

// Fails for a tag of unknown type, or whose value lies outside the view.
bool tiff_read_tag(const tiff_view *view, size_t directory, size_t index, tiff_tag *tag);

// Looks in the first directory. A tag whose value lies outside the view is not found.
bool tiff_find_tag(const tiff_view *view, unsigned number, tiff_tag *tag);

#endif
