#include "image/codecs/jpeg_segments.h"

#include "image/codecs/exif.h"
#include "image/codecs/tiff_tags.h"
#include <string.h>

#define MAX_PADDING 64
#define MARKER_FIRST_RESTART 0xd0
#define MARKER_START 0xd8
#define MARKER_END 0xd9
#define MARKER_SCAN 0xda
#define MARKER_COMMENT 0xfe
#define MARKER_EXIF 0xe1
#define MARKER_PICTURES 0xe2
#define TAG_PICTURES 0xb002
#define CLASS_MULTI_FRAME 2

// An entry of the index has 16 bytes.
enum { ENTRY_TYPE = 0, ENTRY_LENGTH = 4, ENTRY_OFFSET = 8, ENTRY_SIZE = 16 };

// Finds the first such segment before the scan: an identifier, and then TIFF tags.
static bool find_segment(const bytes *file, unsigned marker, const char *identifier, size_t skip,
                         tiff_view *view) {
  const unsigned char *data = file->data;
  for (size_t at = 2; at + 4 <= file->size;) {
    if (data[at] != 0xff || data[at + 1] == 0xff) { // padding
      at++;
      continue;
    }
    size_t length = (size_t)data[at + 2] << 8 | data[at + 3];
    if (data[at + 1] == MARKER_SCAN || length > file->size - at - 2)
      return false;
    if (data[at + 1] == marker && length >= 2 + skip && memcmp(data + at + 4, identifier, skip) == 0)
      return tiff_view_of(data + at + 4 + skip, length - 2 - skip, view);
    at += 2 + length;
  }
  return false;
}

bool jpeg_ends_soon(const bytes *file, size_t at) {
  const unsigned char *data = file->data;
  for (size_t padding = 0; at + 2 <= file->size && padding <= MAX_PADDING;) {
    unsigned marker = data[at] == 0xff ? data[at + 1] : 0;
    if (marker == MARKER_END || marker == MARKER_START)
      return marker == MARKER_END;
    if (marker > MARKER_SCAN && marker <= MARKER_COMMENT && at + 4 <= file->size) {
      at += 2 + ((size_t)data[at + 2] << 8 | data[at + 3]);
    } else if (marker && marker < MARKER_FIRST_RESTART) {
      return false;
    } else {
      at++;
      padding++;
    }
  }
  return false;
}

bool jpeg_is_zeros_around(const bytes *file, size_t at) {
  static const unsigned char zeros[MAX_PADDING];
  return at >= sizeof zeros && at < file->size && !file->data[at] &&
         memcmp(file->data + at - sizeof zeros, zeros, sizeof zeros) == 0;
}

static bool find_index(const bytes *file, tiff_view *view, tiff_tag *index) {
  return find_segment(file, MARKER_PICTURES, "MPF", 4, view) && tiff_find_tag(view, TAG_PICTURES, index);
}

size_t jpeg_find_view(const bytes *file, unsigned number) {
  tiff_view view;
  tiff_tag index;
  if (!number || !find_index(file, &view, &index))
    return 0;
  size_t header = (size_t)(view.data - file->data);
  for (size_t i = 1; i < index.size / ENTRY_SIZE; i++) {
    size_t entry = index.value + i * ENTRY_SIZE, offset = tiff_number(&view, entry + ENTRY_OFFSET, 4);
    bool is_view = (tiff_number(&view, entry + ENTRY_TYPE, 4) >> 16 & 0xff) == CLASS_MULTI_FRAME;
    if (is_view && offset < file->size - header && --number == 0)
      return header + offset;
  }
  return 0;
}

// Offsets count from the index's own header; the first picture's is 0.
static void move_index(const bytes *original, size_t end, bytes *file) {
  tiff_view before, after;
  tiff_tag index;
  if (!find_index(original, &before, &index) || !find_index(file, &after, &index))
    return;
  size_t header = (size_t)(after.data - file->data);
  size_t shift = (file->size - header) - (end - (size_t)(before.data - original->data)); // modulo 2^64
  for (size_t i = 0; i < index.size / ENTRY_SIZE; i++) {
    size_t entry = index.value + i * ENTRY_SIZE, offset = tiff_number(&after, entry + ENTRY_OFFSET, 4);
    if (offset)
      tiff_put_number(&after, file->data + header + entry + ENTRY_OFFSET, 4, offset + shift);
    else if (i == 0)
      tiff_put_number(&after, file->data + header + entry + ENTRY_LENGTH, 4, file->size);
  }
}

rmk_status jpeg_append_trailer(const bytes *original, size_t end, bytes *file) {
  move_index(original, end, file);
  return bytes_append(file, original->data + end, original->size - end);
}

unsigned jpeg_orientation(const bytes *file) {
  tiff_view view;
  return find_segment(file, MARKER_EXIF, "Exif\0", 6, &view) ? exif_orientation(view.data, view.size) : 1;
}
