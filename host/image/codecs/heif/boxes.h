// The boxes that HEIC, AVIF and MP4 files are made of. Sizes are in bytes, and numbers are big-endian.
//   box:      size with this header (4), name (4), the real size (8) if the first was 1, content
//   full box: a box whose content starts with a version (1) and flags (3)
#ifndef IMAGE_CODECS_HEIF_BOXES_H
#define IMAGE_CODECS_HEIF_BOXES_H

#include "base/bytes.h"
#include "image/codecs/span.h"

#define NAME_SIZE 4
#define BOX_HEADER_SIZE 8
#define VERSION_AND_FLAGS_SIZE 4

// Four letters, and a terminator.
typedef struct {
  char text[NAME_SIZE + 1];
} box_name;

typedef struct {
  box_name name;
  span whole, content;
} box;

static inline bool name_is(box_name name, const char *wanted) {
  return memcmp(name.text, wanted, NAME_SIZE) == 0;
}
// `names` has four letters for each, with a space between.
bool name_is_among(box_name name, const char *names);

// These take something off the front. Past the end they give zeros, or false.
size_t take_number(span *from, size_t width);
box_name take_name(span *from);
bool take_box(span *from, box *taken);
// The start of a full box's content. `flags` may be NULL.
size_t take_version(span *from, size_t *flags);

// The content of the first box of that name; empty if there is none.
span find_box(span within, const char *name);

// Appends to some bytes, and does nothing more after a failure.
typedef struct {
  bytes *output;
  rmk_status status;
} box_writer;

void put_span(box_writer *to, span content);
void put_number(box_writer *to, size_t width, size_t number);
// Both give the place that end_box() needs.
size_t begin_box(box_writer *to, const char *name);
size_t begin_full_box(box_writer *to, const char *name, size_t version, size_t flags);
void end_box(box_writer *to, size_t start);

#endif
