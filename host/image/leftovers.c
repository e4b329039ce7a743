#include "image/leftovers.h"

#include <sodium.h>
#include <string.h>

#define USEFUL_SIDE 512     // a smaller picture is a thumbnail, unless it is half as large as the main one
#define MAX_TRIES 256       // of one kind, so that no file makes this slow
#define DECODED_BYTES 49152 // of base64, within which a picture's header ends
#define MAX_SEGMENTS 64

typedef struct {
  size_t width, height;
} extent;

static size_t big_endian(const unsigned char *data, size_t width) {
  size_t number = 0;
  while (width--)
    number = number << 8 | *data++;
  return number;
}

// A strip of a TIFF has no tables of its own, and so does not count.
static extent jpeg_extent(const unsigned char *data, size_t size) {
  bool has_tables = false;
  for (size_t at = 2, count = 0; at + 9 <= size && data[at] == 0xff && count < MAX_SEGMENTS; count++) {
    unsigned marker = data[at + 1];
    has_tables = has_tables || marker == 0xdb;
    if (marker >= 0xc0 && marker <= 0xc2 && has_tables)
      return (extent){big_endian(data + at + 7, 2), big_endian(data + at + 5, 2)};
    at += 2 + big_endian(data + at + 2, 2);
  }
  return (extent){0, 0};
}

static extent png_extent(const unsigned char *data, size_t size) {
  return size >= 24 && memcmp(data + 12, "IHDR", 4) == 0
             ? (extent){big_endian(data + 16, 4), big_endian(data + 20, 4)}
             : (extent){0, 0};
}

// XMP holds pictures as base64.
static const struct {
  const char *start;
  bool is_base64;
  extent (*measure)(const unsigned char *data, size_t size);
} kinds[] = {{"\xff\xd8\xff", false, jpeg_extent},
             {"\x89PNG\r\n", false, png_extent},
             {"/9j/", true, jpeg_extent},
             {"iVBORw0KGgo", true, png_extent}};

static extent measure(size_t kind, const unsigned char *data, size_t size) {
  if (!kinds[kind].is_base64)
    return kinds[kind].measure(data, size);
  unsigned char decoded[DECODED_BYTES] = {0};
  const char *end;
  // It fails where the text breaks off in the middle of a group, but what it has decoded is there.
  int failed =
      sodium_base642bin(decoded, sizeof decoded, (const char *)data, MIN(size, sizeof decoded / 3 * 4),
                        "\r\n ", NULL, &end, sodium_base64_VARIANT_ORIGINAL_NO_PADDING);
  (void)failed;
  return kinds[kind].measure(decoded, sizeof decoded);
}

// As memmem(), which is several times slower for so short a text in compressed data.
static const unsigned char *find(const unsigned char *at, const unsigned char *end, const char *text) {
  size_t length = strlen(text);
  for (; (at = memchr(at, *text, (size_t)(end - at))); at++)
    if ((size_t)(end - at) >= length && at[1] == (unsigned char)text[1] && memcmp(at, text, length) == 0)
      return at;
  return NULL;
}

static extent largest_inside(const bytes *file) {
  extent largest = {0, 0};
  const unsigned char *end = file->data + file->size;
  for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
    const unsigned char *at = file->data;
    for (int tries = 0; tries < MAX_TRIES && (at = find(at + 1, end, kinds[kind].start)); tries++) {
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
      MAX(inner.width, inner.height) >= MIN(USEFUL_SIDE, long_side / 2))
    note_add(note, "an unmarked picture of %zux%zu stays inside it", inner.width, inner.height);
  if (holds(file, "ftypmp4") || holds(file, "ftypisom") || holds(file, "ftypqt  "))
    note_add(note, "an unmarked video clip stays inside it");
  if (holds(file, "jumdc2pa"))
    note_add(note, "its content signature (C2PA) no longer verifies");
}
