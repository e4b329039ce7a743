#include "image/previews/inner_pictures.h"

#include "image/codecs/jpeg_segments.h"
#include "image/codecs/png_chunks.h"
#include <ctype.h>
#include <sodium.h>

#define MAX_TRIES 256           // of one kind
#define MAX_SEGMENTS 64         // before a JPEG's frame header
#define MAX_DECODED_BYTES 49152 // from 64 KB of base64; a picture's header must end within them

// A JPEG's frame header has, in bytes: marker (2), length (2), precision (1), height (2), width (2), and
// more.
enum { FRAME_HEIGHT_AT = 5, FRAME_WIDTH_AT = 7, FRAME_SIDE_SIZE = 2, FRAME_SIDES_END = 9 };

// Where that is, or 0. A stream with no quantisers of its own does not count: it is a strip of a TIFF.
static size_t find_frame_header(span jpeg) {
  bool has_quantisers = false;
  size_t at = MARKER_SIZE;
  for (int i = 0; i < MAX_SEGMENTS && at + FRAME_SIDES_END <= jpeg.size && jpeg.data[at] == MARKER_PREFIX;
       i++) {
    unsigned marker = jpeg.data[at + 1];
    if (marker == MARKER_QUANTISERS)
      has_quantisers = true;
    if (marker >= MARKER_BASELINE_FRAME && marker <= MARKER_PROGRESSIVE_FRAME && has_quantisers)
      return at;
    at += jpeg_segment_size(jpeg.data + at);
  }
  return 0;
}

// The signs are Adobe's and Android's, Apple's two, and ISO 21496's. A photo that has a map bears them too,
// but also the index that points to it.
bool jpeg_is_map(span jpeg) {
  static const char *const signs[] = {"hdrgm:", "HDRGainMap", "AuxiliaryImageType", "ts:21496"};
  span header = span_part(jpeg, 0, find_frame_header(jpeg));
  for (size_t i = 0; i < COUNT_OF(signs); i++)
    if (span_holds(header, signs[i]))
      return !jpeg_has_index(jpeg);
  return false;
}

static bool measure_jpeg(span jpeg, inner_picture *found) {
  size_t frame = find_frame_header(jpeg);
  if (!frame)
    return false;
  found->width = read_big_endian(jpeg.data + frame + FRAME_WIDTH_AT, FRAME_SIDE_SIZE);
  found->height = read_big_endian(jpeg.data + frame + FRAME_HEIGHT_AT, FRAME_SIDE_SIZE);
  found->is_map = jpeg_is_map(jpeg);
  return true;
}

static bool measure_png(span png, inner_picture *found) {
  if (png.size < IHDR_HEIGHT_AT + IHDR_SIDE_SIZE || !chunk_name_is(png.data + FIRST_CHUNK_NAME_AT, "IHDR"))
    return false;
  found->width = read_big_endian(png.data + IHDR_WIDTH_AT, IHDR_SIDE_SIZE);
  found->height = read_big_endian(png.data + IHDR_HEIGHT_AT, IHDR_SIDE_SIZE);
  return true;
}

static const struct {
  const char *start;
  bool is_base64;
  bool (*measure)(span picture, inner_picture *found);
} kinds[] = {{.start = "\xff\xd8\xff", .measure = measure_jpeg},
             {.start = "\x89PNG\r\n", .measure = measure_png},
             {.start = "/9j/", .is_base64 = true, .measure = measure_jpeg},
             {.start = "iVBORw0KGgo", .is_base64 = true, .measure = measure_png}};

// XML may write a line's end as a reference.
static size_t take_base64(span text, char *digits, size_t room, size_t *count) {
  static const char line_end[] = "&#xA;";
  size_t at = 0;
  for (*count = 0; at < text.size; at++) {
    unsigned char next = text.data[at];
    bool is_digit = (next < 128 && isalnum(next)) || next == '+' || next == '/';
    if (is_digit && *count < room)
      digits[(*count)++] = (char)next;
    else if (span_starts_with(span_from(text, at), line_end, strlen(line_end)))
      at += strlen(line_end) - 1;
    else if ((is_digit && room) || (!is_digit && next != '=' && !isspace(next)))
      break;
  }
  return at;
}

static bool measure(size_t kind, span start, inner_picture *found) {
  if (!kinds[kind].is_base64) {
    found->form = kinds[kind].measure == measure_jpeg ? INNER_JPEG : INNER_PNG;
    return kinds[kind].measure(start, found);
  }
  char digits[MAX_DECODED_BYTES / 3 * 4];
  unsigned char decoded[MAX_DECODED_BYTES];
  size_t count, size;
  take_base64(start, digits, sizeof digits, &count);
  found->form = INNER_BASE64;
  return sodium_base642bin(decoded, sizeof decoded, digits, count / 4 * 4, NULL, &size, NULL,
                           sodium_base64_VARIANT_ORIGINAL) == 0 &&
         kinds[kind].measure((span){decoded, size}, found);
}

bool scan_next_picture(picture_scan *scan, inner_picture *found) {
  while (scan->kind < COUNT_OF(kinds)) {
    size_t at = scan->at + span_find(span_from(scan->within, scan->at), kinds[scan->kind].start);
    if (at >= scan->within.size || scan->tries++ == MAX_TRIES) {
      *scan = (picture_scan){.within = scan->within, .kind = scan->kind + 1};
      continue;
    }
    scan->at = at + 1;
    *found = (inner_picture){.at = at};
    if (measure(scan->kind, span_from(scan->within, at), found))
      return true;
  }
  return false;
}

size_t inner_picture_size(span within, const inner_picture *found) {
  span rest = span_from(within, found->at);
  if (found->form == INNER_BASE64)
    return take_base64(rest, NULL, 0, &(size_t){0});
  if (found->form == INNER_JPEG)
    return jpeg_stream_size(rest);
  return MIN(span_find(rest, "IEND") + CHUNK_NAME_SIZE + CHUNK_CHECKSUM_SIZE, rest.size);
}

bool holds_a_copy(span within) {
  picture_scan scan = {.within = within};
  for (inner_picture found; scan_next_picture(&scan, &found);)
    if (!found.is_map)
      return true;
  return false;
}
