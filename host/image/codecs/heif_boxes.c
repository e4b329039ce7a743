// A file is a sequence of boxes, and some boxes hold others. Sizes are in bytes, and numbers are big-endian.
//   box:      size with this header (4), name (4), the real size (8) if the first was 1, content
//   full box: a box whose content starts with a version (1) and flags (3)
// The pictures are items, which the full box "meta" describes:
//   pitm       the main item's number
//   iinf, iref the items' kinds, and their references to each other
//   iprp/ipco  properties, such as a size or a rotation, with a box for each
//   iprp/ipma  which properties each item has
#include "image/codecs/heif_boxes.h"

#include "image/codecs/codec.h"
#include "image/codecs/exif.h"
#include "image/codecs/raw_bytes.h"
#include <string.h>

#define HEADER_SIZE 8
#define NAME_SIZE 4
#define VERSION_SIZE 1
#define FLAGS_SIZE 3
#define SIDE_SIZE 4         // of the width and the height in the full box "ispe"
#define FLAG_WIDE_INDICES 1 // of "ipma": an index has 2 bytes, and not 1

// Sizes of a box that stand for something else.
enum { SIZE_TO_END = 0, SIZE_FOLLOWS = 1 };

enum { PRIMARIES_OF_SRGB = 1, PRIMARIES_UNSPECIFIED = 2, TRANSFER_PQ = 16, TRANSFER_HLG = 18 };

typedef struct {
  const unsigned char *data;
  size_t size;
} span;

static void skip(span *from, size_t size) {
  size = MIN(size, from->size);
  *from = (span){from->data + size, from->size - size};
}

// Takes a number of `width` bytes off the front; 0 if too little is left.
static size_t take(span *from, size_t width) {
  size_t number = width <= from->size ? read_big_endian(from->data, width) : 0;
  skip(from, width);
  return number;
}

// Takes a whole box off the front.
static bool take_box(span *from, char name[NAME_SIZE + 1], span *content) {
  span rest = *from;
  if (rest.size < HEADER_SIZE)
    return false;
  size_t size = take(&rest, 4);
  memcpy(name, rest.data, NAME_SIZE);
  name[NAME_SIZE] = '\0';
  skip(&rest, NAME_SIZE);
  if (size == SIZE_FOLLOWS)
    size = take(&rest, 8);
  else if (size == SIZE_TO_END)
    size = from->size;
  size_t header = from->size - rest.size;
  if (size < header || size > from->size)
    return false;
  *content = (span){rest.data, size - header};
  skip(from, size);
  return true;
}

// The content of the first box of that name; empty if there is none.
static span find_box(span within, const char *wanted) {
  char name[NAME_SIZE + 1];
  for (span content; take_box(&within, name, &content);)
    if (strcmp(name, wanted) == 0)
      return content;
  return (span){within.data, 0};
}

static span meta_of(const bytes *file) {
  span meta = find_box((span){file->data, file->size}, "meta");
  skip(&meta, VERSION_SIZE + FLAGS_SIZE);
  return meta;
}

static span properties_of(span meta) { return find_box(find_box(meta, "iprp"), "ipco"); }

static bool holds(span within, const char *text) {
  return memmem(within.data, within.size, text, strlen(text)) != NULL;
}

// So many quarter turns anticlockwise, and then perhaps a mirror from left to right.
typedef struct {
  unsigned turns;
  bool is_mirrored, is_cropped;
} transform;

// Properties are numbered from 1, and 0 stands for none.
static void apply_property(span properties, size_t number, transform *so_far) {
  char name[NAME_SIZE + 1] = "";
  span content = properties;
  while (number && take_box(&properties, name, &content))
    number--;
  if (strcmp(name, "irot") == 0) {
    unsigned turns = (unsigned)take(&content, 1) % 4;
    so_far->turns += so_far->is_mirrored ? 4 - turns : turns; // a mirror reverses the turns after it
  } else if (strcmp(name, "imir") == 0) {
    bool is_top_to_bottom = take(&content, 1) % 2 == 0;
    so_far->is_mirrored = !so_far->is_mirrored;
    if (is_top_to_bottom)
      so_far->turns += 2; // the same as a half turn and a mirror from left to right
  } else if (strcmp(name, "clap") == 0) {
    so_far->is_cropped = true;
  }
}

// "pitm" is a full box with the number in 2 bytes, or in 4 after version 0.
static size_t main_item_of(span meta) {
  span box = find_box(meta, "pitm");
  size_t version = take(&box, VERSION_SIZE);
  skip(&box, FLAGS_SIZE);
  return take(&box, version == 0 ? 2 : 4);
}

// "ipma" is a full box with a count of items (4). Each has its number (2, or 4 after version 0), a count of
// properties (1), and an index for each. The top bit of an index only says that the property is essential.
static transform transform_of(span meta, size_t wanted_item) {
  span properties = properties_of(meta), box = find_box(find_box(meta, "iprp"), "ipma");
  size_t item_size = take(&box, VERSION_SIZE) == 0 ? 2 : 4;
  size_t index_size = (take(&box, FLAGS_SIZE) & FLAG_WIDE_INDICES) ? 2 : 1;
  size_t essential_bit = (size_t)1 << (8 * index_size - 1);
  transform whole = {0};
  for (size_t items_left = take(&box, 4); items_left && box.size; items_left--) {
    size_t item = take(&box, item_size);
    size_t count = take(&box, 1);
    if (item == wanted_item) {
      for (size_t i = 0; i < count; i++)
        apply_property(properties, take(&box, index_size) & ~essential_bit, &whole);
      break;
    }
    skip(&box, count * index_size);
  }
  return whole;
}

static unsigned orientation_of(transform whole) {
  // By the number of turns.
  static const unsigned plain[] = {ORIENTATION_UPRIGHT, ORIENTATION_ANTICLOCKWISE, ORIENTATION_HALF_TURN,
                                   ORIENTATION_CLOCKWISE};
  static const unsigned mirrored[] = {ORIENTATION_MIRRORED, ORIENTATION_TRANSVERSE, ORIENTATION_FLIPPED,
                                      ORIENTATION_TRANSPOSED};
  return whole.is_mirrored ? mirrored[whole.turns % 4] : plain[whole.turns % 4];
}

heif_properties heif_read_properties(const bytes *file) {
  span meta = meta_of(file);
  transform whole = transform_of(meta, main_item_of(meta));
  return (heif_properties){.orientation = orientation_of(whole),
                           .is_cropped = whole.is_cropped,
                           .is_av1 = find_box(properties_of(meta), "av1C").size > 0};
}

void heif_note_losses(picture *image) {
  // Each sign is the name of an item's kind, a reference or a property, or a part of an auxiliary picture's
  // URN.
  static const struct {
    const char *sign, *what;
  } kinds[] = {{"hdrgainmap", "gain map"},       {"tmap", "gain map"}, {"auxid:2", "depth map"},
               {"auxiliary:depth", "depth map"}, {"matte", "mattes"},  {"thmb", "thumbnail"},
               {"uri ", "private metadata"},     {"rgan", "regions"},  {"mdcv", "mastering display"}};
  span meta = meta_of(image->file), file = {image->file->data, image->file->size};
  span places[] = {find_box(meta, "iinf"), find_box(meta, "iref"), properties_of(meta)};
  for (size_t kind = 0; kind < COUNT_OF(kinds); kind++)
    for (size_t place = 0; place < COUNT_OF(places); place++)
      if (holds(places[place], kinds[kind].sign))
        picture_note(image, "it lost its %s", kinds[kind].what);
  if (find_box(file, "moov").size || find_box(file, "mpvd").size)
    picture_note(image, "it lost its video clip");
}

void heif_mend_sizes(bytes *file, size_t width, size_t height) {
  span properties = properties_of(meta_of(file)), content;
  for (char name[NAME_SIZE + 1]; take_box(&properties, name, &content);) {
    if (strcmp(name, "ispe") != 0)
      continue;
    skip(&content, VERSION_SIZE + FLAGS_SIZE);
    unsigned char *sides = file->data + (content.data - file->data); // the same place, but writable
    size_t stated_width = take(&content, SIDE_SIZE);
    size_t stated_height = take(&content, SIDE_SIZE);
    if (stated_height && (stated_width > stated_height) != (width > height)) {
      write_big_endian(sides, SIDE_SIZE, stated_height);
      write_big_endian(sides + SIDE_SIZE, SIDE_SIZE, stated_width);
    }
  }
}

rmk_status heif_fail(const picture *image, const char *cause) {
  span rest = {image->file->data, image->file->size}, content;
  for (char name[NAME_SIZE + 1]; take_box(&rest, name, &content);)
    continue;
  return rest.size ? FAIL(RMK_ERROR_FORMAT, "the %s is cut off", image->codec->name)
                   : FAIL(RMK_ERROR_FORMAT, "the %s is damaged: %s", image->codec->name, cause);
}

void heif_note_colours(picture *image, unsigned primaries, unsigned transfer) {
  if (transfer == TRANSFER_PQ || transfer == TRANSFER_HLG)
    picture_note(image, "its high dynamic range was not mapped, and will look flat");
  else if (!image->metadata.icc.size && primaries != PRIMARIES_OF_SRGB && primaries != PRIMARIES_UNSPECIFIED)
    picture_note(image, "its colours are not sRGB's, but will be taken for them");
}
