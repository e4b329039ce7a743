#include "image/codecs/heif/items.h"

#include <stdlib.h>

#define MAX_ITEMS 16384 // a photo of 200 megapixels has 768 tiles
#define MAX_REFERENCES (4 * MAX_ITEMS)
#define MAX_PROPERTIES 32767 // an index has 15 bits
#define MAX_SHARING 8        // times its own size, that a file's items may hold by sharing bytes
#define FLAG_HIDDEN 1        // of "infe"
#define FLAG_WIDE_INDICES 1  // of "ipma": an index has 2 bytes, and not 1

enum { FROM_FILE = 0, FROM_IDAT = 1 }; // an offset's "construction method"

rmk_status heif_fail(const heif_file *file, const char *cause) {
  return file->is_cut_off ? FAIL(RMK_ERROR_FORMAT, "the %s is cut off", file->format)
                          : FAIL(RMK_ERROR_FORMAT, "the %s is damaged: %s", file->format, cause);
}

static rmk_status fail_for_count(const heif_file *file, const char *things, int limit) {
  return FAIL(RMK_ERROR_RANGE, "the %s has more than the %d %s that Ringmark reads", file->format, limit,
              things);
}

static int compare_items(const void *left, const void *right) {
  size_t a = *(const size_t *)left, b = *(const size_t *)right; // an item starts with its number
  return (a > b) - (a < b);
}

heif_item *heif_item_numbered(const heif_file *file, size_t id) {
  return file->item_count ? bsearch(&id, file->items, file->item_count, sizeof *file->items, compare_items)
                          : NULL;
}

static rmk_status add_item(heif_file *file, const heif_item *item) {
  if (file->item_count == MAX_ITEMS)
    return fail_for_count(file, "items", MAX_ITEMS);
  RMK_TRY(RESERVE(file->items, file->item_room, file->item_count + 1));
  file->items[file->item_count++] = *item;
  return RMK_OK;
}

static void sort_items(heif_file *file) {
  if (file->item_count)
    qsort(file->items, file->item_count, sizeof *file->items, compare_items);
}

// "iinf" is a full box with a count (2, or 4 after version 0) and the full boxes "infe". Each of those has a
// number (2, or 4 from version 3), a protection (2), and from version 2 a type.
static rmk_status read_entries(heif_file *file) {
  span entries = find_box(file->meta, "iinf");
  size_t count_size = take_version(&entries, NULL) == 0 ? 2 : 4;
  take_number(&entries, count_size);
  for (box entry; take_box(&entries, &entry);) {
    size_t flags, version = take_version(&entry.content, &flags);
    heif_item item = {.entry = entry.whole, .is_hidden = (flags & FLAG_HIDDEN) != 0};
    item.id = take_number(&entry.content, version < 3 ? 2 : 4);
    take_number(&entry.content, 2);
    if (version >= 2)
      item.type = take_name(&entry.content);
    if (name_is(entry.name, "infe"))
      RMK_TRY(add_item(file, &item));
  }
  sort_items(file);
  for (size_t i = 1; i < file->item_count; i++)
    if (file->items[i].id == file->items[i - 1].id)
      return heif_fail(file, "two of its items have one number");
  return RMK_OK;
}

// A group is a full box that starts with its number (4). Some writers give it that of an item.
static rmk_status read_groups(heif_file *file) {
  size_t item_count = file->item_count;
  span groups = find_box(file->meta, "grpl");
  for (box group; item_count && take_box(&groups, &group);) {
    take_version(&group.content, NULL);
    size_t id = take_number(&group.content, 4);
    if (!bsearch(&id, file->items, item_count, sizeof *file->items, compare_items))
      RMK_TRY(add_item(file, &(heif_item){.id = id, .type = group.name}));
  }
  sort_items(file);
  return RMK_OK;
}

// The sizes of the fields of "iloc".
typedef struct {
  size_t version, offset, length, base, index;
} location_fields;

static rmk_status add_extent(heif_item *item, span extent, bool is_only) {
  if (!is_only)
    RMK_TRY(bytes_append(&item->joined, extent.data, extent.size));
  item->data = is_only ? extent : span_of(&item->joined);
  return RMK_OK;
}

// An item has its number (2, or 4 from version 2), from version 1 a method (2), the number of another file
// (2), a base offset, and a count of extents (2). Each of those has an index, an offset and a length. `room`
// is for the data of all items.
static rmk_status read_location(heif_file *file, const location_fields *sizes, span *from, size_t *room) {
  heif_item unlisted = {.id = 0},
            *item = heif_item_numbered(file, take_number(from, sizes->version < 2 ? 2 : 4));
  size_t method = sizes->version ? take_number(from, 2) % 16 : FROM_FILE, other_file = take_number(from, 2);
  size_t base = take_number(from, sizes->base), extents = take_number(from, 2);
  span store = method == FROM_IDAT ? find_box(file->meta, "idat") : file->whole;
  item = item && item->storage == NO_DATA ? item : &unlisted;
  item->storage = method == FROM_IDAT ? IN_IDAT : IN_MDAT;
  if (other_file || method > FROM_IDAT)
    item->storage = DATA_ELSEWHERE;
  for (size_t i = 0; i < extents; i++) {
    take_number(from, sizes->index);
    size_t offset = base + take_number(from, sizes->offset), length = take_number(from, sizes->length);
    span extent = span_part(store, offset, length ? length : SIZE_MAX); // 0 stands for all the rest
    if (extent.size >= *room)
      return heif_fail(file, "its items overlap many times");
    *room -= extent.size + 1;
    if (item == &unlisted || item->storage == DATA_ELSEWHERE)
      continue;
    if (extent.size < length)
      item->storage = DATA_MISSING;
    item->offset = i ? item->offset : offset;
    RMK_TRY(add_extent(item, extent, extents == 1));
  }
  return RMK_OK;
}

// "iloc" is a full box with the sizes of four fields in half a byte each, and a count of items.
static rmk_status read_locations(heif_file *file) {
  span from = find_box(file->meta, "iloc");
  size_t version = take_version(&from, NULL), first = take_number(&from, 1), second = take_number(&from, 1);
  location_fields sizes = {version, first / 16, first % 16, second / 16, version ? second % 16 : 0};
  if (MAX(MAX(sizes.offset, sizes.length), MAX(sizes.base, sizes.index)) > sizeof(size_t))
    return heif_fail(file, "the places of its items cannot be read");
  size_t room = MAX_SHARING * file->whole.size;
  for (size_t left = take_number(&from, version < 2 ? 2 : 4); left && from.size; left--)
    RMK_TRY(read_location(file, &sizes, &from, &room));
  return RMK_OK;
}

// "iref" is a full box of boxes, each with an item's number (2, or 4 after version 0), a count (2), and the
// numbers of those that it refers to. A reference to no item says nothing, and is left out.
static rmk_status read_references(heif_file *file) {
  span lists = find_box(file->meta, "iref");
  size_t id_size = take_version(&lists, NULL) == 0 ? 2 : 4;
  for (box list; take_box(&lists, &list);) {
    heif_item *from = heif_item_numbered(file, take_number(&list.content, id_size));
    for (size_t left = take_number(&list.content, 2); from && left && list.content.size; left--) {
      heif_item *to = heif_item_numbered(file, take_number(&list.content, id_size));
      if (file->reference_count == (size_t)MAX_REFERENCES)
        return fail_for_count(file, "references", MAX_REFERENCES);
      RMK_TRY(RESERVE(file->references, file->reference_room, file->reference_count + 1));
      if (to)
        file->references[file->reference_count++] = (heif_reference){list.name, from, to};
    }
  }
  return RMK_OK;
}

static rmk_status add_property(heif_file *file, const box *property) {
  if (file->property_count == MAX_PROPERTIES)
    return fail_for_count(file, "properties", MAX_PROPERTIES);
  RMK_TRY(RESERVE(file->properties, file->property_room, file->property_count + 1));
  file->properties[file->property_count++] = *property;
  return RMK_OK;
}

// "ipma" is a full box with a count of items (4). Each has its number (2, or 4 after version 0), a count of
// properties (1), and an index from 1 for each. The top bit of an index says that the property is essential.
static void read_associations(heif_file *file, span from) {
  size_t flags, id_size = take_version(&from, &flags) == 0 ? 2 : 4;
  size_t index_size = (flags & FLAG_WIDE_INDICES) ? 2 : 1, essential_bit = (size_t)1 << (8 * index_size - 1);
  for (size_t items_left = take_number(&from, 4); items_left && from.size; items_left--) {
    heif_item *item = heif_item_numbered(file, take_number(&from, id_size));
    for (size_t left = take_number(&from, 1); left; left--) {
      size_t field = take_number(&from, index_size), index = field % essential_bit;
      if (item && index && index <= file->property_count && item->property_count < MAX_ITEM_PROPERTIES)
        item->properties[item->property_count++] =
            (association){(uint16_t)(index - 1), field >= essential_bit};
    }
  }
}

static rmk_status read_properties(heif_file *file) {
  span parts = find_box(file->meta, "iprp"), list = find_box(parts, "ipco");
  for (box property; take_box(&list, &property);)
    RMK_TRY(add_property(file, &property));
  for (box part; take_box(&parts, &part);)
    if (name_is(part.name, "ipma"))
      read_associations(file, part.content);
  return RMK_OK;
}

// A second "ftyp" starts a file of its own.
static void find_trailer(heif_file *file) {
  span rest = file->whole;
  file->trailer = rest;
  for (box each; take_box(&rest, &each); file->trailer = rest)
    if (name_is(each.name, "ftyp") && each.whole.data != file->whole.data)
      return;
  file->is_cut_off = rest.size > 0;
}

rmk_status heif_read(span content, const char *format, heif_file *file) {
  *file = (heif_file){.format = format, .whole = content};
  file->meta = span_from(find_box(content, "meta"), VERSION_AND_FLAGS_SIZE);
  find_trailer(file);
  RMK_TRY(read_entries(file));
  RMK_TRY(read_groups(file));
  RMK_TRY(read_locations(file));
  RMK_TRY(read_references(file));
  RMK_TRY(read_properties(file));
  span primary = find_box(file->meta, "pitm");
  size_t id_size = take_version(&primary, NULL) == 0 ? 2 : 4;
  file->primary = primary.size ? heif_item_numbered(file, take_number(&primary, id_size)) : NULL;
  if (!file->primary && find_box(content, "moov").size)
    return FAIL(SKIPPED, "the %s is a video clip with no still picture", format);
  if (!file->primary && find_box(content, "mini").size)
    return FAIL(SKIPPED, "the %s has the compact header \"mini\", which is not supported", format);
  return file->primary ? RMK_OK : heif_fail(file, "it names no main picture");
}

void heif_release(heif_file *file) {
  for (size_t i = 0; i < file->item_count; i++)
    bytes_free(&file->items[i].joined);
  free(file->items);
  free(file->references);
  free(file->properties);
  *file = (heif_file){.format = NULL};
}

heif_item *heif_target(const heif_file *file, const heif_item *from, const char *type) {
  for (size_t i = 0; i < file->reference_count; i++)
    if (file->references[i].from == from && name_is(file->references[i].type, type))
      return file->references[i].to;
  return NULL;
}

heif_item *heif_referrer(const heif_file *file, const heif_item *to, const char *type) {
  for (size_t i = 0; i < file->reference_count; i++)
    if (file->references[i].to == to && name_is(file->references[i].type, type))
      return file->references[i].from;
  return NULL;
}

const box *heif_property(const heif_file *file, const heif_item *item, const char *name) {
  for (size_t i = 0; i < item->property_count; i++)
    if (name_is(heif_property_at(file, item, i)->name, name))
      return heif_property_at(file, item, i);
  return NULL;
}

// The tiles of a grid get equal properties one after another, and so share one.
rmk_status heif_replace_property(heif_file *file, heif_item *item, const box *property) {
  if (!file->property_count ||
      !spans_are_equal(file->properties[file->property_count - 1].whole, property->whole))
    RMK_TRY(add_property(file, property));
  for (size_t i = 0; i < item->property_count; i++)
    if (name_is(heif_property_at(file, item, i)->name, property->name.text))
      item->properties[i].index = (uint16_t)(file->property_count - 1);
  return RMK_OK;
}

void heif_remove_properties(const heif_file *file, heif_item *item, const char *names) {
  size_t kept = 0;
  for (size_t i = 0; i < item->property_count; i++)
    if (!name_is_among(heif_property_at(file, item, i)->name, names))
      item->properties[kept++] = item->properties[i];
  item->property_count = kept;
}

rmk_status heif_check_data(const heif_file *file, const heif_item *item) {
  if (item->storage == DATA_ELSEWHERE)
    return FAIL(SKIPPED, "a %s that keeps an item's data in another item or file is not supported",
                file->format);
  return item->storage == DATA_MISSING ? heif_fail(file, "an item's data lies past its end") : RMK_OK;
}
