// Of what follows a JPEG's picture, only the maps that its index lists stay.
#include "image/previews/stripping.h"

#include "image/codecs/jpeg_segments.h"
#include "image/previews/erasing.h"
#include "image/previews/inner_pictures.h"

#define MAX_MAPS 16
#define EXTENSION_IDENTIFIER "http://ns.adobe.com/xmp/extension/"

typedef struct {
  span header; // the segments before the first scan
  span maps[MAX_MAPS];
  size_t map_entries[MAX_MAPS], map_count; // their places in the index
  bool drops_extension;
  unsigned
      dropped_marker; // of the segment before, if that was dropped for a picture that may go on in the next
} jpeg_stripping;

// With its marker; empty at the first scan.
static span first_segment(span rest) {
  if (rest.size < SEGMENT_HEADER_SIZE || rest.data[1] == MARKER_SCAN)
    return (span){rest.data, 0};
  return span_part(rest, 0, MAX(jpeg_segment_size(rest.data), SEGMENT_HEADER_SIZE));
}

// An identifier counts with its terminator.
static bool is_segment(span segment, unsigned marker, const char *identifier) {
  return segment.data[1] == marker &&
         span_starts_with(span_from(segment, SEGMENT_HEADER_SIZE), identifier, strlen(identifier) + 1);
}

// The extension is one text under one checksum, so it goes whole. A depth map alone is no reason for that.
static void survey_header(const bytes *file, jpeg_stripping *work) {
  bool has_picture = false, has_depth = false, has_original = false;
  span rest = span_from(span_of(file), MARKER_SIZE);
  for (span segment; (segment = first_segment(rest)).size; rest = span_from(rest, segment.size))
    if (is_segment(segment, MARKER_EXIF_OR_XMP, EXTENSION_IDENTIFIER)) {
      has_picture = has_picture || holds_a_copy(segment);
      has_depth = has_depth || span_holds(segment, "GDepth:Data");
      has_original = has_original || span_holds(segment, "GImage:Data");
    }
  work->header = span_part(span_of(file), MARKER_SIZE, file->size - MARKER_SIZE - rest.size);
  work->drops_extension = has_original || (has_picture && !has_depth);
}

static void find_maps(const bytes *file, jpeg_stripping *work) {
  bool is_map = false;
  for (size_t entry = 1; work->map_count < MAX_MAPS; entry++) {
    span listed = jpeg_listed_picture(file, entry, &is_map);
    if (!listed.data)
      return;
    if (listed.size && (is_map || jpeg_is_map(listed))) {
      work->map_entries[work->map_count] = entry;
      work->maps[work->map_count++] = listed;
    }
  }
}

static rmk_status append_erased(const jpeg_stripping *work, span segment, bytes *stripped) {
  RMK_TRY(bytes_append(stripped, segment.data, segment.size));
  size_t size = segment.size - SEGMENT_HEADER_SIZE;
  unsigned char *content = stripped->data + stripped->size - size;
  if (is_segment(segment, MARKER_EXIF_OR_XMP, XMP_IDENTIFIER))
    erase_in_xmp(content, size, work->drops_extension ? XMP_LOST_EXTENSION : XMP_LOST_PREVIEWS);
  else if (segment.data[1] == MARKER_PHOTOSHOP)
    erase_pictures(content, size);
  else
    erase_in_exif(content, size);
  return RMK_OK;
}

// A maker's own segment that holds a picture goes, with those of its kind that follow it.
static rmk_status append_segment(jpeg_stripping *work, span segment, bytes *stripped) {
  unsigned marker = segment.data[1], dropped_before = work->dropped_marker;
  work->dropped_marker = 0;
  if (is_segment(segment, MARKER_EXIF_OR_XMP, "Exif") ||
      is_segment(segment, MARKER_EXIF_OR_XMP, XMP_IDENTIFIER) || marker == MARKER_PHOTOSHOP)
    return append_erased(work, segment, stripped);
  bool goes = false;
  if (is_segment(segment, MARKER_EXIF_OR_XMP, EXTENSION_IDENTIFIER)) {
    goes = work->drops_extension;
  } else if (is_segment(segment, MARKER_MPF, MPF_IDENTIFIER)) {
    goes = work->map_count == 0;
  } else if (marker >= MARKER_FIRST_APPLICATION && !is_segment(segment, MARKER_MPF, "ICC_PROFILE")) {
    goes = marker == dropped_before || is_segment(segment, MARKER_FIRST_APPLICATION, "JFXX") ||
           holds_a_copy(segment);
    work->dropped_marker = goes ? marker : 0;
  }
  return goes ? RMK_OK : bytes_append(stripped, segment.data, segment.size);
}

rmk_status strip_jpeg(const bytes *file, bytes *stripped) {
  jpeg_stripping work = {.map_count = 0};
  survey_header(file, &work);
  find_maps(file, &work);
  RMK_TRY(bytes_append(stripped, file->data, MARKER_SIZE));
  for (span rest = work.header, segment; (segment = first_segment(rest)).size;
       rest = span_from(rest, segment.size))
    RMK_TRY(append_segment(&work, segment, stripped));
  size_t scans_at = MARKER_SIZE + work.header.size, end = MAX(jpeg_stream_size(span_of(file)), scans_at);
  RMK_TRY(bytes_append(stripped, file->data + scans_at, end - scans_at));
  return jpeg_append_listed(stripped, work.maps, work.map_entries, work.map_count);
}
