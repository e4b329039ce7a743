#include "image/previews/leftovers.h"

#include "image/codecs/jpeg_segments.h"
#include "image/codecs/png_chunks.h"
#include "image/codecs/raw_bytes.h"
#include <sodium.h>
#include <string.h>

#define MIN_USEFUL_SIDE 512 // a smaller picture is a thumbnail, unless it is half as large as the main one
#define MAX_TRIES 256       // of one kind, so that no file makes this slow
#define MAX_SEGMENTS 64     // before a JPEG's frame header, for the same reason
#define MAX_DECODED_BYTES 49152 // from 64 KB of base64; a picture's header must end within them

// A JPEG's frame header has, in bytes: marker (2), length (2), precision (1), height (2), width (2), and
// more.
enum { FRAME_HEIGHT_AT = 5, FRAME_WIDTH_AT = 7, FRAME_SIDE_SIZE = 2, FRAME_SIDES_END = 9 };

typedef struct {
  size_t width, height;
} extent;

// A JPEG stream with no quantisers of its own does not count: it is a strip of a TIFF.
static extent jpeg_extent(const unsigned char *data, size_t size) {
  bool has_quantisers = false;
  size_t at = MARKER_SIZE;
  for (int i = 0; i < MAX_SEGMENTS && at + FRAME_SIDES_END <= size && data[at] == MARKER_PREFIX; i++) {
    const unsigned char *segment = data + at;
    unsigned marker = segment[1];
    if (marker == MARKER_QUANTISERS)
      has_quantisers = true;
    if (marker >= MARKER_BASELINE_FRAME && marker <= MARKER_PROGRESSIVE_FRAME && has_quantisers)
      return (extent){read_big_endian(segment + FRAME_WIDTH_AT, FRAME_SIDE_SIZE),
                      read_big_endian(segment + FRAME_HEIGHT_AT, FRAME_SIDE_SIZE)};
    at += jpeg_segment_size(segment);
  }
  return (extent){0, 0};
}

static extent png_extent(const unsigned char *data, size_t size) {
  if (size < IHDR_HEIGHT_AT + IHDR_SIDE_SIZE || !chunk_name_is(data + FIRST_CHUNK_NAME_AT, "IHDR"))
    return (extent){0, 0};
  return (extent){read_big_endian(data + IHDR_WIDTH_AT, IHDR_SIDE_SIZE),
                  read_big_endian(data + IHDR_HEIGHT_AT, IHDR_SIDE_SIZE)};
}

// How a picture inside a file starts: as it is, or in base64, as XMP holds it.
static const struct {
  const char *start;
  bool is_base64;
  extent (*measure)(const unsigned char *data, size_t size);
} kinds[] = {{.start = "\xff\xd8\xff", .measure = jpeg_extent},
             {.start = "\x89PNG\r\n", .measure = png_extent},
             {.start = "/9j/", .is_base64 = true, .measure = jpeg_extent},
             {.start = "iVBORw0KGgo", .is_base64 = true, .measure = png_extent}};

static extent measure(size_t kind, const unsigned char *data, size_t size) {
  if (!kinds[kind].is_base64)
    return kinds[kind].measure(data, size);
  unsigned char decoded[MAX_DECODED_BYTES] = {0};
  const char *end;
  // It fails where the text breaks off in the middle of a group, but what it has decoded is there.
  int failed =
      sodium_base642bin(decoded, sizeof decoded, (const char *)data, MIN(size, sizeof decoded / 3 * 4),
                        "\r\n ", NULL, &end, sodium_base64_VARIANT_ORIGINAL_NO_PADDING);
  (void)failed;
  return kinds[kind].measure(decoded, sizeof decoded);
}

// As memmem(), which is several times slower for so short a text in compressed data. The text has at least
// two characters, and testing the second spares most calls of memcmp().
static const unsigned char *find(const unsigned char *at, const unsigned char *end, const char *text) {
  size_t length = strlen(text);
  for (;; at++) {
    at = memchr(at, text[0], (size_t)(end - at));
    if (!at)
      return NULL;
    if ((size_t)(end - at) >= length && at[1] == (unsigned char)text[1] && memcmp(at, text, length) == 0)
      return at;
  }
}

// By its shorter side. The search starts at the second byte, to pass over the main picture.
static extent largest_inside(const bytes *file) {
  extent largest = {0, 0};
  const unsigned char *end = file->data + file->size;
  for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
    const unsigned char *at = file->data;
    for (int tries = 0; tries < MAX_TRIES; tries++) {
      at = find(at + 1, end, kinds[kind].start);
      if (!at)
        break;
      extent found = measure(kind, at, (size_t)(end - at));
      if (MIN(found.width, found.height) > MIN(largest.width, largest.height))
        largest = found;
    }
  }
  return largest;
}

static bool holds(const bytes *file, const char *text) {
  return find(file->data, file->data + file->size, text) != NULL;
}

void leftovers_note(const bytes *file, size_t long_side, char note[NOTE_SIZE]) {
  extent inner = largest_inside(file);
  if (MIN(inner.width, inner.height) >= RMK_MIN_IMAGE_SIDE &&
      MAX(inner.width, inner.height) >= MIN(MIN_USEFUL_SIDE, long_side / 2))
    note_add(note, "an unmarked picture of %zux%zu stays inside it", inner.width, inner.height);
  // The first box of an MP4 or QuickTime file.
  if (holds(file, "ftypmp4") || holds(file, "ftypisom") || holds(file, "ftypqt  "))
    note_add(note, "an unmarked video clip stays inside it");
  // The JUMBF box that describes a store of C2PA manifests.
  if (holds(file, "jumdc2pa"))
    note_add(note, "its content signature (C2PA) no longer verifies");
}
