// What each item of a HEIC or AVIF file is for.
#ifndef IMAGE_CODECS_HEIF_ROLES_H
#define IMAGE_CODECS_HEIF_ROLES_H

#include "image/codecs/heif/items.h"
#include <ringmark/mark.h>

#define TRANSFORMS "clap irot imir" // the properties that crop, turn and mirror
#define MAX_DERIVATIONS 8           // steps from a picture to its coded data

// A picture as it is shown. It may only turn, crop or tone-map another item, whose pixels are then the stored
// ones.
typedef struct {
  heif_item *steps[MAX_DERIVATIONS]; // from the shown item to the stored one
  size_t step_count;
  heif_item *stored, *alpha; // the second may be NULL
  unsigned orientation;      // as EXIF numbers it
  span aperture;             // the content of the property "clap" that crops the stored pixels; may be empty
} heif_picture;

// The primary item, unless that is a thumbnail of another.
heif_item *heif_main_item(const heif_file *file);
heif_picture heif_picture_of(const heif_file *file, heif_item *shown);

// The part of the stored pixels that is shown. An invalid aperture is ignored.
rmk_region heif_shown_region(const heif_picture *shown, size_t width, size_t height);

// What the property "ispe" says; zeros if there is none.
rmk_region heif_stated_size(const heif_file *file, const heif_item *item);

// The type of the coded items that a picture is made of, such as "hvc1".
box_name heif_coding(const heif_file *file, const heif_item *item);

typedef enum {
  ROLE_NONE,      // no picture: metadata, a group, or something unknown
  ROLE_MAIN,      // the main picture, a part of it, or another way to show it
  ROLE_AUXILIARY, // its alpha, gain map, depth map or matte, or a part of one
  ROLE_OTHER,     // a further picture of its own
  ROLE_COPY       // a thumbnail, a hidden picture, or a part of any picture but the main one
} heif_role;

// `roles` gets an array to free(), with one for each item.
rmk_status heif_find_roles(const heif_file *file, heif_role **roles);

// Whether the item is in a group of one of those types, which are given as for name_is_among().
bool heif_is_in_group(const heif_file *file, const heif_item *item, const char *types);

// Whether the property "auxC", which says what kind of map an item is, holds that text.
bool heif_is_map_of_kind(const heif_file *file, const heif_item *item, const char *text);

static inline bool heif_is_xmp(const heif_item *item) {
  return name_is(item->type, "mime") && span_holds(item->entry, "rdf+xml");
}

#endif
