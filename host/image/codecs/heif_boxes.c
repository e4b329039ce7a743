#include "image/codecs/heif_boxes.h"

#include "image/codecs/codec.h"
#include <string.h>

#define HEADER_SIZE 8
#define VERSION_SIZE 4 // with the flags, at the start of some boxes' content

enum { PRIMARIES_OF_SRGB = 1, PRIMARIES_UNSPECIFIED = 2, TRANSFER_PQ = 16, TRANSFER_HLG = 18 };

typedef struct {
  const unsigned char *data;
  size_t size;
} span;

// Takes a number off the front; 0 if too little is left.
static size_t take(span *from, size_t width) {
  size_t number = 0;
  for (size_t i = 0; i < width && width <= from->size; i++)
    number = number << 8 | from->data[i];
  width = MIN(width, from->size);
  *from = (span){from->data + width, from->size - width};
  return number;
}

// Takes a whole box off the front.
static bool take_box(span *from, char name[5], span *content) {
  span rest = *from;
  if (rest.size < HEADER_SIZE)
    return false;
  size_t size = take(&rest, 4);
  memcpy(name, rest.data, 4);
  name[4] = '\0';
  take(&rest, 4);
  size = size == 1 ? take(&rest, 8) : size ? size : from->size;
  size_t header = from->size - rest.size;
  if (size < header || size > from->size)
    return false;
  *content = (span){rest.data, size - header};
  *from = (span){from->data + size, from->size - size};
  return true;
}

// Empty if there is none.
static span find_box(span within, const char *wanted) {
  char name[5];
  for (span content; take_box(&within, name, &content);)
    if (strcmp(name, wanted) == 0)
      return content;
  return (span){within.data, 0};
}

static span meta_of(const bytes *file) {
  span meta = find_box((span){file->data, file->size}, "meta");
  take(&meta, VERSION_SIZE);
  return meta;
}

static bool holds(span within, const char *text) {
  return memmem(within.data, within.size, text, strlen(text)) != NULL;
}

// So many quarter turns anticlockwise, and then perhaps a mirror from left to right.
typedef struct {
  unsigned turns;
  bool is_mirrored, is_cropped;
} transform;

// Properties are numbered from 1.
static void apply_property(span properties, size_t number, transform *so_far) {
  char name[5] = "";
  span content = properties;
  while (number && take_box(&properties, name, &content))
    number--;
  unsigned value = (unsigned)take(&content, 1);
  if (strcmp(name, "irot") == 0)
    so_far->turns += so_far->is_mirrored ? 4 - value % 4 : value;
  if (strcmp(name, "imir") == 0) {
    so_far->is_mirrored = !so_far->is_mirrored;
    so_far->turns += value % 2 ? 0 : 2;
  }
  so_far->is_cropped = so_far->is_cropped || strcmp(name, "clap") == 0;
}

heif_layout heif_read_layout(const bytes *file) {
  static const unsigned orientations[2][4] = {{1, 8, 3, 6}, {2, 7, 4, 5}};
  span meta = meta_of(file), primary = find_box(meta, "pitm");
  span properties = find_box(find_box(meta, "iprp"), "ipco"),
       lists = find_box(find_box(meta, "iprp"), "ipma");
  size_t id_size = take(&primary, VERSION_SIZE) >> 24 ? 4 : 2, id = take(&primary, id_size);
  size_t version = take(&lists, 1), index_size = take(&lists, 3) % 2 + 1;
  transform whole = {0};
  for (size_t items = take(&lists, 4); items && lists.size; items--) {
    bool is_main = take(&lists, version ? 4 : 2) == id;
    for (size_t count = take(&lists, 1); count; count--) {
      size_t number = take(&lists, index_size) % ((size_t)1 << (8 * index_size - 1)); // less its flag
      if (is_main)
        apply_property(properties, number, &whole);
    }
    items = is_main ? 1 : items;
  }
  return (heif_layout){orientations[whole.is_mirrored][whole.turns % 4], whole.is_cropped,
                       find_box(properties, "av1C").size > 0};
}

void heif_note_losses(picture *image) {
  static const struct {
    const char *sign, *what;
  } kinds[] = {{"hdrgainmap", "gain map"},       {"tmap", "gain map"}, {"auxid:2", "depth map"},
               {"auxiliary:depth", "depth map"}, {"matte", "mattes"},  {"thmb", "thumbnail"},
               {"uri ", "private metadata"},     {"rgan", "regions"},  {"mdcv", "mastering display"}};
  span meta = meta_of(image->file), file = {image->file->data, image->file->size};
  span places[] = {find_box(meta, "iinf"), find_box(meta, "iref"), find_box(find_box(meta, "iprp"), "ipco")};
  for (size_t i = 0; i < COUNT_OF(kinds) * COUNT_OF(places); i++)
    if (holds(places[i % COUNT_OF(places)], kinds[i / COUNT_OF(places)].sign))
      picture_note(image, "it lost its %s", kinds[i / COUNT_OF(places)].what);
  if (find_box(file, "moov").size || find_box(file, "mpvd").size)
    picture_note(image, "it lost its video clip");
}

void heif_mend_sizes(bytes *file, size_t width, size_t height) {
  span properties = find_box(find_box(meta_of(file), "iprp"), "ipco"), content;
  for (char name[5]; take_box(&properties, name, &content);) {
    take(&content, VERSION_SIZE);
    unsigned char *sides = file->data + (content.data - file->data), across[4];
    size_t first = take(&content, 4), second = take(&content, 4);
    if (strcmp(name, "ispe") == 0 && second && (first > second) != (width > height)) {
      memcpy(across, sides, 4);
      memcpy(sides, sides + 4, 4);
      memcpy(sides + 4, across, 4);
    }
  }
}

rmk_status heif_fail(const picture *image, const char *cause) {
  span rest = {image->file->data, image->file->size}, content;
  for (char name[5]; take_box(&rest, name, &content);)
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
