#include "image/codecs/heif/roles.h"

#include "image/codecs/exif.h"
#include <math.h>

#define PICTURE_TYPES "hvc1 av01 grid iden iovl tmap sato jpeg avc1 vvc1 lhv1 j2k1 unci"
#define VIEWS_OF_ONE_PICTURE "iden tmap" // their first input is that picture
#define DERIVED_TYPES "grid iden iovl tmap sato"

heif_item *heif_main_item(const heif_file *file) {
  heif_item *original = heif_target(file, file->primary, "thmb");
  return original ? original : file->primary;
}

bool heif_is_map_of_kind(const heif_file *file, const heif_item *item, const char *text) {
  const box *kind = heif_property(file, item, "auxC");
  return kind && span_holds(kind->content, text);
}

static heif_item *alpha_of(const heif_file *file, const heif_item *item) {
  for (size_t i = 0; i < file->reference_count; i++) {
    const heif_reference *each = &file->references[i];
    if (each->to == item && each->from != item && name_is(each->type, "auxl") &&
        (heif_is_map_of_kind(file, each->from, "auxid:1") ||
         heif_is_map_of_kind(file, each->from, "auxiliary:alpha")))
      return each->from;
  }
  return NULL;
}

// So many quarter turns anticlockwise, and then perhaps a mirror from left to right.
typedef struct {
  unsigned turns;
  bool is_mirrored;
} transform;

// Only a crop that comes before all else is one of the stored pixels. The standard's profiles allow no other.
static void apply_property(const box *property, transform *so_far, span *aperture) {
  span content = property->content;
  if (name_is(property->name, "irot")) {
    unsigned turns = (unsigned)take_number(&content, 1) % 4;
    so_far->turns += so_far->is_mirrored ? 4 - turns : turns; // a mirror reverses the turns after it
  } else if (name_is(property->name, "imir")) {
    bool is_top_to_bottom = take_number(&content, 1) % 2 == 0;
    so_far->is_mirrored = !so_far->is_mirrored;
    if (is_top_to_bottom)
      so_far->turns += 2; // the same as a half turn and a mirror from left to right
  } else if (name_is(property->name, "clap") && !aperture->size && so_far->turns % 4 == 0 &&
             !so_far->is_mirrored) {
    *aperture = content;
  }
}

static unsigned orientation_of(transform whole) {
  // By the number of turns.
  static const unsigned plain[] = {ORIENTATION_UPRIGHT, ORIENTATION_ANTICLOCKWISE, ORIENTATION_HALF_TURN,
                                   ORIENTATION_CLOCKWISE};
  static const unsigned mirrored[] = {ORIENTATION_MIRRORED, ORIENTATION_TRANSVERSE, ORIENTATION_FLIPPED,
                                      ORIENTATION_TRANSPOSED};
  return whole.is_mirrored ? mirrored[whole.turns % 4] : plain[whole.turns % 4];
}

heif_picture heif_picture_of(const heif_file *file, heif_item *shown) {
  heif_picture found = {.stored = shown};
  for (heif_item *step = shown; step && found.step_count < MAX_DERIVATIONS;) {
    found.stored = found.steps[found.step_count++] = step;
    step = name_is_among(step->type, VIEWS_OF_ONE_PICTURE) ? heif_target(file, step, "dimg") : NULL;
  }
  transform whole = {0};
  for (size_t left = found.step_count; left; left--)
    for (size_t i = 0; i < found.steps[left - 1]->property_count; i++)
      apply_property(heif_property_at(file, found.steps[left - 1], i), &whole, &found.aperture);
  found.orientation = orientation_of(whole);
  found.alpha = alpha_of(file, found.stored);
  return found;
}

// A numerator (4), which may be negative, and a denominator (4).
static double take_fraction(span *from) {
  double numerator = (int32_t)(uint32_t)take_number(from, 4), denominator = (double)take_number(from, 4);
  return numerator / fmax(denominator, 1);
}

// "clap" has four fractions: the width, the height, and how far the centre moves across and down.
rmk_region heif_shown_region(const heif_picture *shown, size_t width, size_t height) {
  span fields = shown->aperture;
  double across = round(take_fraction(&fields)), down = round(take_fraction(&fields));
  double left = floor(((double)width - across) / 2 + take_fraction(&fields));
  double top = floor(((double)height - down) / 2 + take_fraction(&fields));
  if (across < 1 || down < 1 || left < 0 || top < 0 || left + across > (double)width ||
      top + down > (double)height)
    return (rmk_region){0, 0, width, height};
  return (rmk_region){(size_t)left, (size_t)top, (size_t)across, (size_t)down};
}

rmk_region heif_stated_size(const heif_file *file, const heif_item *item) {
  const box *size = heif_property(file, item, "ispe");
  span fields = size ? span_from(size->content, VERSION_AND_FLAGS_SIZE) : (span){NULL, 0};
  size_t width = take_number(&fields, 4), height = take_number(&fields, 4);
  return (rmk_region){0, 0, width, height};
}

box_name heif_coding(const heif_file *file, const heif_item *item) {
  for (size_t depth = 0; depth < MAX_DERIVATIONS && name_is_among(item->type, DERIVED_TYPES); depth++) {
    const heif_item *input = heif_target(file, item, "dimg");
    item = input ? input : item;
  }
  return item->type;
}

// After its version and number, a group has a count (4) and its members' numbers (4).
bool heif_is_in_group(const heif_file *file, const heif_item *item, const char *types) {
  span groups = find_box(file->meta, "grpl");
  for (box group; take_box(&groups, &group);) {
    span members = span_from(group.content, VERSION_AND_FLAGS_SIZE + 4);
    for (size_t left = take_number(&members, 4); name_is_among(group.name, types) && left && members.size;
         left--)
      if (take_number(&members, 4) == item->id)
        return true;
  }
  return false;
}

static bool belongs_to_main(heif_role role) { return role == ROLE_MAIN || role == ROLE_AUXILIARY; }

// Takes the main picture's roles one step further along a reference. Apple keeps a thumbnail among its maps.
static void spread_roles(const heif_file *file, const heif_reference *along, heif_role *roles) {
  heif_role *from = &roles[along->from - file->items], *to = &roles[along->to - file->items];
  bool is_input = name_is(along->type, "dimg");
  if (is_input && belongs_to_main(*from) && !belongs_to_main(*to))
    *to = name_is(along->from->type, "tmap") ? ROLE_AUXILIARY : *from;
  if (is_input && *to == ROLE_MAIN && name_is_among(along->from->type, VIEWS_OF_ONE_PICTURE " sato"))
    *from = ROLE_MAIN;
  if (name_is(along->type, "auxl") && belongs_to_main(*to) && !belongs_to_main(*from) &&
      !heif_is_map_of_kind(file, along->from, "thumbnail"))
    *from = ROLE_AUXILIARY;
}

rmk_status heif_find_roles(const heif_file *file, heif_role **roles) {
  RMK_TRY(ALLOCATE(*roles, file->item_count));
  heif_role *role = *roles;
  for (size_t i = 0; i < file->item_count; i++)
    if (name_is_among(file->items[i].type, PICTURE_TYPES))
      role[i] = file->items[i].is_hidden ? ROLE_COPY : ROLE_OTHER;
  for (size_t i = 0; i < file->reference_count; i++) {
    const heif_reference *each = &file->references[i];
    const heif_item *lesser = name_is(each->type, "dimg") ? each->to : each->from;
    if (name_is_among(each->type, "dimg thmb auxl") && role[lesser - file->items] == ROLE_OTHER)
      role[lesser - file->items] = ROLE_COPY;
  }
  heif_picture main_picture = heif_picture_of(file, heif_main_item(file));
  for (size_t i = 0; i < main_picture.step_count; i++)
    role[main_picture.steps[i] - file->items] = ROLE_MAIN;
  for (size_t depth = 0; depth < MAX_DERIVATIONS; depth++)
    for (size_t i = 0; i < file->reference_count; i++)
      spread_roles(file, &file->references[i], role);
  return RMK_OK;
}
