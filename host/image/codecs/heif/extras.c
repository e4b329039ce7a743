// What a HEIC or AVIF file holds beside its main picture: metadata, maps, previews and clips.
#include "image/codecs/heif/heif.h"

#include "image/codecs/exif.h"
#include "image/codecs/heif/roles.h"
#include "image/codecs/heif/writing.h"
#include "image/previews/erasing.h"
#include <stdlib.h>

// As ITU-T H.273 numbers them.
enum { PRIMARIES_OF_SRGB = 1, PRIMARIES_UNSPECIFIED = 2, TRANSFER_PQ = 16, TRANSFER_HLG = 18 };
#define FULL_RANGE_BIT 0x80

// The rest of a property "colr" of one of those kinds. A grid may leave it to its tiles.
static span colour_property(const heif_file *file, const heif_item *stored, const char *kinds) {
  const heif_item *items[] = {stored, heif_target(file, stored, "dimg")};
  for (size_t k = 0; k < COUNT_OF(items) && items[k]; k++)
    for (size_t i = 0; i < items[k]->property_count; i++) {
      const box *property = heif_property_at(file, items[k], i);
      span content = property->content;
      if (name_is(property->name, "colr") && name_is_among(take_name(&content), kinds))
        return content;
    }
  return (span){NULL, 0};
}

bool heif_read_colours(const heif_file *file, const heif_item *stored, colour_codes *colours) {
  span fields = colour_property(file, stored, "nclx");
  if (!fields.size)
    return false;
  colours->primaries = (unsigned)take_number(&fields, 2);
  colours->transfer = (unsigned)take_number(&fields, 2);
  colours->matrix = (unsigned)take_number(&fields, 2);
  colours->is_full_range = (take_number(&fields, 1) & FULL_RANGE_BIT) != 0;
  return true;
}

static void note_colours(picture *image, const colour_codes *colours) {
  if (colours->transfer == TRANSFER_PQ || colours->transfer == TRANSFER_HLG)
    picture_note(image, "its high dynamic range was not mapped, and will look flat");
  else if (!image->metadata.icc.size && colours->primaries != PRIMARIES_OF_SRGB &&
           colours->primaries != PRIMARIES_UNSPECIFIED)
    picture_note(image, "its colours are not sRGB's, but will be taken for them");
}

static void note_lost_item(picture *image, const heif_file *file, const heif_item *item) {
  // Each sign is a part of a map's URN.
  static const struct {
    const char *sign, *what;
  } maps[] = {{"hdrgainmap", "gain map"},
              {"auxid:2", "depth map"},
              {"auxiliary:depth", "depth map"},
              {"matte", "mattes"}};
  for (size_t i = 0; i < COUNT_OF(maps); i++)
    if (heif_is_map_of_kind(file, item, maps[i].sign))
      picture_note(image, "it lost its %s", maps[i].what);
  if (name_is(item->type, "tmap"))
    picture_note(image, "it lost its gain map");
}

static bool is_step_of(const heif_picture *shown, const heif_item *item) {
  for (size_t i = 0; i < shown->step_count; i++)
    if (shown->steps[i] == item)
      return true;
  return false;
}

rmk_status heif_read_metadata(const heif_file *file, picture *image) {
  picture_metadata *kept = &image->metadata;
  heif_picture shown = heif_picture_of(file, heif_main_item(file));
  for (size_t i = 0; i < file->reference_count; i++) {
    const heif_item *item = file->references[i].from;
    if (!name_is(file->references[i].type, "cdsc") || !is_step_of(&shown, file->references[i].to) ||
        !item->data.size)
      continue;
    if (!kept->exif.size && name_is(item->type, "Exif"))
      RMK_TRY(exif_append(&kept->exif, item->data.data, item->data.size));
    if (!kept->xmp.size && heif_is_xmp(item) && span_holds(item->data, "rdf:")) // it may be compressed
      RMK_TRY(bytes_append(&kept->xmp, item->data.data, item->data.size));
  }
  span profile = colour_property(file, shown.stored, "prof rICC");
  if (profile.size)
    RMK_TRY(bytes_append(&kept->icc, profile.data, profile.size));
  colour_codes colours;
  if (heif_read_colours(file, shown.stored, &colours))
    note_colours(image, &colours);
  for (size_t i = 0; i < file->item_count; i++)
    note_lost_item(image, file, &file->items[i]);
  if (find_box(file->whole, "moov").size)
    picture_note(image, "it lost its video clip");
  return RMK_OK;
}

static bool is_unmarked(heif_role role) { return role == ROLE_OTHER || role == ROLE_COPY; }

rmk_status heif_survey(const bytes *content, leftovers *found) {
  heif_file file;
  heif_role *roles = NULL;
  rmk_status status = heif_read(span_of(content), "file", &file);
  if (status == RMK_OK)
    status = heif_find_roles(&file, &roles);
  for (size_t i = 0; status == RMK_OK && i < file.item_count; i++) {
    rmk_region size = heif_stated_size(&file, &file.items[i]);
    bool is_map = heif_property(&file, &file.items[i], "auxC") &&
                  !heif_is_map_of_kind(&file, &file.items[i], "thumbnail");
    if (is_unmarked(roles[i]) && !is_map)
      leftovers_add_picture(found, size.width, size.height);
  }
  found->has_clip = found->has_clip || find_box(file.whole, "moov").size || find_box(file.whole, "mpvd").size;
  free(roles);
  heif_release(&file);
  return status;
}

// Metadata goes with the pictures that it describes, unless it describes one that stays too.
static void drop_unmarked(heif_file *file, const heif_role *roles) {
  for (size_t i = 0; i < file->item_count; i++)
    file->items[i].is_dropped = is_unmarked(roles[i]);
  for (int pass = 0; pass < 2; pass++)
    for (size_t i = 0; i < file->reference_count; i++) {
      const heif_reference *each = &file->references[i];
      bool goes = is_unmarked(roles[each->to - file->items]);
      if (name_is(each->type, "cdsc") && roles[each->from - file->items] == ROLE_NONE && goes == (pass == 0))
        each->from->is_dropped = goes;
    }
  file->primary = heif_main_item(file);
  file->drops_clip = true;
}

static rmk_status erase_within(heif_item *item) {
  if (!item->data.size || (!name_is(item->type, "Exif") && !heif_is_xmp(item)))
    return RMK_OK;
  if (!item->joined.size)
    RMK_TRY(bytes_append(&item->joined, item->data.data, item->data.size));
  item->data = span_of(&item->joined);
  if (heif_is_xmp(item))
    erase_in_xmp(item->joined.data, item->joined.size, XMP_LOST_PREVIEWS);
  else
    erase_in_exif(item->joined.data, item->joined.size);
  return RMK_OK;
}

rmk_status heif_strip(const bytes *content, bytes *stripped) {
  heif_file file;
  heif_role *roles = NULL;
  rmk_status status = heif_read(span_of(content), "file", &file);
  if (status == RMK_OK)
    status = heif_find_roles(&file, &roles);
  if (status == RMK_OK)
    drop_unmarked(&file, roles);
  for (size_t i = 0; status == RMK_OK && i < file.item_count; i++)
    status = erase_within(&file.items[i]);
  if (status == RMK_OK)
    status = heif_write(&file, stripped);
  free(roles);
  heif_release(&file);
  return status;
}
