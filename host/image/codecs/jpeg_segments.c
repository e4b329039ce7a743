#include "image/codecs/jpeg_segments.h"

#include "image/codecs/exif.h"
#include "image/codecs/tiff_tags.h"
#include <string.h>

#define MAX_PADDING 64  // bytes before the end marker; more are taken for data that follows the picture
#define MIN_ZERO_RUN 64 // bytes; fewer may be a scan's own data
#define TAG_MPF_COUNT 0xb001
#define TAG_MPF_INDEX 0xb002

// The MPF index has an entry for each picture: its attributes, length and offset, of 4 bytes each, and 4
// bytes more. Offsets count from the segment's TIFF header, but the first picture's is 0.
enum {
  ENTRY_ATTRIBUTES_AT = 0,
  ENTRY_LENGTH_AT = 4,
  ENTRY_OFFSET_AT = 8,
  ENTRY_DEPENDENTS_AT = 12,
  ENTRY_SIZE = 16,
  FIELD_SIZE = 4
};

// Bits 16 to 23 of the attributes are the picture's class.
enum { CLASS_SHIFT = 16, CLASS_MASK = 0xff, CLASS_MULTI_FRAME = 2, CLASS_GAIN_MAP = 5 };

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

bool jpeg_has_index(span jpeg) {
  return find_index(&(bytes){.data = (unsigned char *)jpeg.data, .size = jpeg.size}, &(tiff_view){0},
                    &(tiff_tag){0});
}

static span listed_picture(const bytes *file, const tiff_view *view, const tiff_tag *index, size_t entry,
                           size_t *class) {
  size_t at = index->value + entry * ENTRY_SIZE, header = (size_t)(view->data - file->data);
  *class = (tiff_number(view, at + ENTRY_ATTRIBUTES_AT, FIELD_SIZE) >> CLASS_SHIFT) & CLASS_MASK;
  return span_from(span_of(file), header + tiff_number(view, at + ENTRY_OFFSET_AT, FIELD_SIZE));
}

size_t jpeg_find_view(const bytes *file, unsigned number) {
  tiff_view view;
  tiff_tag index;
  if (!number || !find_index(file, &view, &index))
    return 0;
  unsigned views_seen = 0;
  for (size_t i = 1, class; i < index.size / ENTRY_SIZE; i++) {
    span listed = listed_picture(file, &view, &index, i, &class);
    if (class == CLASS_MULTI_FRAME && listed.size && ++views_seen == number)
      return (size_t)(listed.data - file->data);
  }
  return 0;
}

span jpeg_listed_picture(const bytes *file, size_t entry, bool *is_gain_map) {
  tiff_view view;
  tiff_tag index;
  size_t class;
  if (!find_index(file, &view, &index) || entry >= index.size / ENTRY_SIZE)
    return (span){NULL, 0};
  span listed = listed_picture(file, &view, &index, entry, &class);
  *is_gain_map = class == CLASS_GAIN_MAP;
  return span_part(listed, 0,
                   tiff_number(&view, index.value + entry * ENTRY_SIZE + ENTRY_LENGTH_AT, FIELD_SIZE));
}

// An entry's last field names the entries that depend on it, by places that no longer hold.
static void relist(bytes *file, const span *pictures, const size_t *entries, size_t count) {
  tiff_view view;
  tiff_tag index, total;
  if (!count || !find_index(file, &view, &index) || entries[count - 1] >= index.size / ENTRY_SIZE)
    return;
  size_t header = (size_t)(view.data - file->data), offset = file->size - header;
  unsigned char *tags = file->data + header, *list = tags + index.value;
  tiff_put_number(&view, list + ENTRY_LENGTH_AT, FIELD_SIZE, file->size);
  for (size_t i = 0; i < count; offset += pictures[i++].size) {
    unsigned char *entry = list + (i + 1) * ENTRY_SIZE;
    memmove(entry, list + entries[i] * ENTRY_SIZE, ENTRY_SIZE);
    tiff_put_number(&view, entry + ENTRY_OFFSET_AT, FIELD_SIZE, offset);
  }
  if (count + 1 == index.size / ENTRY_SIZE)
    return;
  for (size_t i = 0; i <= count; i++)
    memset(list + i * ENTRY_SIZE + ENTRY_DEPENDENTS_AT, 0, FIELD_SIZE);
  if (tiff_find_tag(&view, TAG_MPF_COUNT, &total) && total.size == FIELD_SIZE)
    tiff_put_number(&view, tags + total.value, FIELD_SIZE, count + 1);
  tiff_put_number(&view, tags + index.entry + TIFF_ENTRY_COUNT_AT, FIELD_SIZE, (count + 1) * ENTRY_SIZE);
}

rmk_status jpeg_append_listed(bytes *file, const span *pictures, const size_t *entries, size_t count) {
  relist(file, pictures, entries, count);
  for (size_t i = 0; i < count; i++)
    RMK_TRY(bytes_append(file, pictures[i].data, pictures[i].size));
  return RMK_OK;
}

// In a scan's data, the prefix is followed only by a zero or by a restart marker's code.
size_t jpeg_stream_size(span jpeg) {
  for (size_t at = MARKER_SIZE; at + MARKER_SIZE <= jpeg.size;) {
    unsigned marker = jpeg.data[at] == MARKER_PREFIX ? jpeg.data[at + 1] : 0;
    if (marker == MARKER_END)
      return at + MARKER_SIZE;
    bool has_length = marker >= MARKER_BASELINE_FRAME && marker != MARKER_PREFIX &&
                      (marker < MARKER_FIRST_RESTART || marker > MARKER_END);
    at += has_length && at + SEGMENT_HEADER_SIZE <= jpeg.size ? jpeg_segment_size(jpeg.data + at) : 1;
  }
  return jpeg.size;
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
