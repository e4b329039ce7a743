// A HEIC or AVIF file, taken apart so that it can be put together again with some items changed or left out.
//
// Pictures, their tiles and their metadata are all *items*. The full box "meta" describes them:
//   pitm       the primary item's number
//   iinf       an entry for each item, with its type
//   iloc       where each one's data lies: in the box "mdat", or in meta's own "idat"
//   iref       references, such as from a grid to its tiles, or from a depth map to its picture
//   iprp/ipco  properties, such as a size or a rotation, with a box for each
//   iprp/ipma  which properties each item has
//   grpl       groups of items, such as alternatives or a stereo pair
// Entries, properties, data and all other boxes are carried as bytes, so none of them need be understood.
#ifndef IMAGE_CODECS_HEIF_ITEMS_H
#define IMAGE_CODECS_HEIF_ITEMS_H

#include "image/codecs/heif/boxes.h"

#define MAX_ITEM_PROPERTIES 255 // their count has one byte

typedef struct {
  uint16_t index; // in the file's properties
  bool is_essential;
} association;

// A group can have properties too, and so has one of these, with no entry.
typedef struct {
  size_t id;
  box_name type;
  span entry; // its whole box "infe"
  bool is_hidden;
  enum { NO_DATA, IN_MDAT, IN_IDAT, DATA_MISSING, DATA_ELSEWHERE } storage;
  span data;
  bytes joined;  // holds the data if that lies in several extents
  size_t offset; // of its data, when the file was last read or written
  size_t property_count;
  association properties[MAX_ITEM_PROPERTIES];
  bool is_dropped; // from the file that is written
} heif_item;

typedef struct {
  box_name type;
  heif_item *from, *to;
} heif_reference;

// Starts zeroed. It refers to the bytes that it was read from. Always follow with heif_release().
typedef struct {
  const char *format; // for messages
  span whole, meta;
  span trailer; // what follows the file's own boxes, such as an MP4 file that was appended
  bool is_cut_off;
  heif_item *items; // by rising number
  heif_item *primary;
  heif_reference *references;
  box *properties;
  size_t item_count, reference_count, property_count;
  size_t item_room, reference_room, property_room;
  bool drops_clip; // from the file that is written
} heif_file;

rmk_status heif_read(span content, const char *format, heif_file *file);
void heif_release(heif_file *file);

// NULL if there is none.
heif_item *heif_item_numbered(const heif_file *file, size_t id);
// The first item that `from` refers to in that way, and the first that so refers to `to`.
heif_item *heif_target(const heif_file *file, const heif_item *from, const char *type);
heif_item *heif_referrer(const heif_file *file, const heif_item *to, const char *type);

static inline const box *heif_property_at(const heif_file *file, const heif_item *item, size_t i) {
  return &file->properties[item->properties[i].index];
}
// The item's first property of that name; NULL if it has none.
const box *heif_property(const heif_file *file, const heif_item *item, const char *name);
// Gives an item another property in place of the one of the same name. Its bytes must outlive the file.
rmk_status heif_replace_property(heif_file *file, heif_item *item, const box *property);
// `names` is as for name_is_among().
void heif_remove_properties(const heif_file *file, heif_item *item, const char *names);

// Fails unless the item's data is in hand.
rmk_status heif_check_data(const heif_file *file, const heif_item *item);
// Fails with "cut off" if the last box runs past the file's end, and otherwise with "damaged" and the cause.
rmk_status heif_fail(const heif_file *file, const char *cause);

#endif
