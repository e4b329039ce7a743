#include "image/codecs/jpeg_segments.h"

#include "image/codecs/exif.h"
#include "image/codecs/tiff_tags.h"
#include <string.h>

#define MAX_PADDING 64       // bytes before the end marker; more are taken for data that follows the picture
#define MIN_ZERO_RUN 64      // bytes; fewer may be a scan's own data
#define MPF_IDENTIFIER "MPF" // with its terminator
#define TAG_MPF_INDEX 0xb002

// The MPF index has an entry for each picture: its attributes, length and offset, of 4 bytes each, and 4
// bytes more. Offsets count from the segment's TIFF header, but the first picture's is 0.
enum { ENTRY_ATTRIBUTES_AT = 0, ENTRY_LENGTH_AT = 4, ENTRY_OFFSET_AT = 8, ENTRY_SIZE = 16, FIELD_SIZE = 4 };

// Bits 16 to 23 of the attributes are the picture's class.
enum { CLASS_SHIFT = 16, CLASS_MASK = 0xff, CLASS_MULTI_FRAME = 2 };

// Finds the first segment before the scan that has this marker and starts with this identifier. `view` gets
// the TIFF tags that follow the identifier.
static bool find_segment(const bytes *file, unsigned marker, const char *identifier, size_t identifier_size,
                         tiff_view *view) {
  size_t tags_at = SEGMENT_HEADER_SIZE + identifier_size;
  for (size_t at = MARKER_SIZE; at + SEGMENT_HEADER_SIZE <= file->size;) {
    const unsigned char *segment = file->data + at;
    if (segment[0] != MARKER_PREFIX || segment[1] == MARKER_PREFIX) { // padding
      at++;
      continue;
    }
    size_t size = jpeg_segment_size(segment);
    if (segment[1] == MARKER_SCAN || size > file->size - at)
      return false;
    if (segment[1] == marker && size >= tags_at &&
        memcmp(segment + SEGMENT_HEADER_SIZE, identifier, identifier_size) == 0)
      return tiff_view_of(segment + tags_at, size - tags_at, view);
    at += size;
  }
  return false;
}

bool jpeg_ends_soon(const bytes *file, size_t at) {
  const unsigned char *data = file->data;
  for (size_t padding = 0; at + MARKER_SIZE <= file->size && padding <= MAX_PADDING;) {
    unsigned marker = data[at] == MARKER_PREFIX ? data[at + 1] : 0; // 0 is no marker's code
    if (marker == MARKER_END || marker == MARKER_START)
      return marker == MARKER_END;
    if (marker > MARKER_SCAN && marker <= MARKER_COMMENT && at + SEGMENT_HEADER_SIZE <= file->size) {
      at += jpeg_segment_size(data + at);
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
  return at >= MIN_ZERO_RUN && at < file->size &&
         is_all_zeros(file->data + at - MIN_ZERO_RUN, MIN_ZERO_RUN + 1);
}

static bool find_index(const bytes *file, tiff_view *view, tiff_tag *index) {
  return find_segment(file, MARKER_MPF, MPF_IDENTIFIER, sizeof MPF_IDENTIFIER, view) &&
         tiff_find_tag(view, TAG_MPF_INDEX, index);
}

size_t jpeg_find_view(const bytes *file, unsigned number) {
  tiff_view view;
  tiff_tag index;
  if (!number || !find_index(file, &view, &index))
    return 0;
  size_t header = (size_t)(view.data - file->data);
  unsigned views_seen = 0;
  for (size_t i = 1; i < index.size / ENTRY_SIZE; i++) {
    size_t entry = index.value + i * ENTRY_SIZE;
    size_t attributes = tiff_number(&view, entry + ENTRY_ATTRIBUTES_AT, FIELD_SIZE);
    size_t offset = tiff_number(&view, entry + ENTRY_OFFSET_AT, FIELD_SIZE);
    if (((attributes >> CLASS_SHIFT) & CLASS_MASK) != CLASS_MULTI_FRAME || offset >= file->size - header)
      continue;
    views_seen++;
    if (views_seen == number)
      return header + offset;
  }
  return 0;
}

// The first picture ended at `end`, and ends at the end of `file`. The others move by the difference.
static void move_index(const bytes *original, size_t end, bytes *file) {
  tiff_view before, after;
  tiff_tag index;
  if (!find_index(original, &before, &index) || !find_index(file, &after, &index))
    return;
  size_t header = (size_t)(after.data - file->data);
  size_t old_header = (size_t)(before.data - original->data);
  size_t shift = (file->size - header) - (end - old_header); // modulo 2^64
  for (size_t i = 0; i < index.size / ENTRY_SIZE; i++) {
    size_t entry = index.value + i * ENTRY_SIZE;
    size_t offset = tiff_number(&after, entry + ENTRY_OFFSET_AT, FIELD_SIZE);
    if (offset)
      tiff_put_number(&after, file->data + header + entry + ENTRY_OFFSET_AT, FIELD_SIZE, offset + shift);
    else if (i == 0)
      tiff_put_number(&after, file->data + header + entry + ENTRY_LENGTH_AT, FIELD_SIZE, file->size);
  }
}

rmk_status jpeg_append_trailer(const bytes *original, size_t end, bytes *file) {
  move_index(original, end, file);
  return bytes_append(file, original->data + end, original->size - end);
}

unsigned jpeg_orientation(const bytes *file) {
  tiff_view view;
  if (!find_segment(file, MARKER_EXIF_OR_XMP, EXIF_IDENTIFIER, sizeof EXIF_IDENTIFIER, &view))
    return ORIENTATION_UPRIGHT;
  return exif_orientation(view.data, view.size);
}
