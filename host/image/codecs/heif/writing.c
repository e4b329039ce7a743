// items.c tells the layout of each box. The file is written twice, since the first time shows where each
// item's data comes to lie.
#include "image/codecs/heif/writing.h"

#include "image/codecs/heif/clip.h"
#include "image/codecs/raw_bytes.h"
#include <stdlib.h>

#define CLIP_BOXES "moov mpvd sefd" // a track; Android's motion photo; Samsung's index to that
#define CLIP_BRANDS "msf1 iso8 hevc hevx avis avio"
#define SAMSUNG_CLIP "MotionPhoto_Datampv2" // which the clip's offset in the file (4) follows
#define MAX_NARROW_INDEX 127

typedef struct {
  heif_file *file;
  box_writer to;
  heif_item **by_offset;
  uint16_t *new_indices; // of the properties, from 1; 0 for one that no item has any more
  size_t index_size, id_size;
  size_t first_chunk_at;
} file_writer;

static bool is_listed(const heif_item *item) { return !item->is_dropped && item->entry.size; }
static bool is_located(const heif_item *item) { return !item->is_dropped && item->storage != NO_DATA; }
static bool has_properties(const heif_item *item) { return !item->is_dropped && item->property_count; }

static size_t count_items(const heif_file *file, bool (*counts)(const heif_item *)) {
  size_t count = 0;
  for (size_t i = 0; i < file->item_count; i++)
    count += counts(&file->items[i]) ? 1 : 0;
  return count;
}

// The version of a box in which that decides the size of an item's number.
static size_t version_for_ids(const file_writer *writer) { return writer->id_size == 2 ? 0 : 1; }

static void put_entries(file_writer *writer) {
  const heif_file *file = writer->file;
  size_t start = begin_full_box(&writer->to, "iinf", 0, 0);
  put_number(&writer->to, 2, count_items(file, is_listed));
  for (const heif_item *item = file->items; item < file->items + file->item_count; item++)
    if (is_listed(item))
      put_span(&writer->to, item->entry);
  end_box(&writer->to, start);
}

static void put_locations(file_writer *writer) {
  const heif_file *file = writer->file;
  box_writer *to = &writer->to;
  size_t start = begin_full_box(to, "iloc", 1 + version_for_ids(writer), 0);
  put_number(to, 2, 0x4400); // offsets and lengths of 4 bytes, with no base and no index
  put_number(to, writer->id_size, count_items(file, is_located));
  for (const heif_item *item = file->items; item < file->items + file->item_count; item++) {
    if (!is_located(item))
      continue;
    put_number(to, writer->id_size, item->id);
    put_number(to, 2, item->storage == IN_IDAT ? 1 : 0);
    put_number(to, 2, 0);
    put_number(to, 2, item->data.size ? 1 : 0);
    if (item->data.size) {
      put_number(to, 4, item->offset);
      put_number(to, 4, item->data.size);
    }
  }
  end_box(to, start);
}

// An item's offset counts from `origin`.
static void put_data(file_writer *writer, bool is_in_idat, size_t origin) {
  for (size_t i = 0; i < writer->file->item_count; i++) {
    heif_item *item = writer->by_offset[i];
    if (is_located(item) && (item->storage == IN_IDAT) == is_in_idat) {
      item->offset = writer->to.output->size - origin;
      put_span(&writer->to, item->data);
    }
  }
}

static bool is_kept(const heif_reference *reference) {
  return !reference->from->is_dropped && !reference->to->is_dropped;
}

static void put_references(file_writer *writer) {
  const heif_reference *references = writer->file->references;
  box_writer *to = &writer->to;
  size_t start = begin_full_box(to, "iref", version_for_ids(writer), 0),
         total = writer->file->reference_count;
  for (size_t first = 0, end = 0; first < total; first = end) {
    size_t count = 0;
    for (; end < total && references[end].from == references[first].from &&
           name_is(references[end].type, references[first].type.text);
         end++)
      count += is_kept(&references[end]) ? 1 : 0;
    if (!count)
      continue;
    size_t list = begin_box(to, references[first].type.text);
    put_number(to, writer->id_size, references[first].from->id);
    put_number(to, 2, count);
    for (size_t i = first; i < end; i++)
      if (is_kept(&references[i]))
        put_number(to, writer->id_size, references[i].to->id);
    end_box(to, list);
  }
  end_box(to, start);
}

static void put_associations(file_writer *writer) {
  const heif_file *file = writer->file;
  box_writer *to = &writer->to;
  size_t start = begin_full_box(to, "ipma", version_for_ids(writer), writer->index_size - 1);
  size_t essential_bit = (size_t)1 << (8 * writer->index_size - 1);
  put_number(to, 4, count_items(file, has_properties));
  for (const heif_item *item = file->items; item < file->items + file->item_count; item++) {
    if (!has_properties(item))
      continue;
    put_number(to, writer->id_size, item->id);
    put_number(to, 1, item->property_count);
    for (const association *each = item->properties; each < item->properties + item->property_count; each++)
      put_number(to, writer->index_size,
                 writer->new_indices[each->index] + (each->is_essential ? essential_bit : 0));
  }
  end_box(to, start);
}

static void put_properties(file_writer *writer) {
  size_t start = begin_box(&writer->to, "iprp"), list = begin_box(&writer->to, "ipco");
  for (size_t i = 0; i < writer->file->property_count; i++)
    if (writer->new_indices[i])
      put_span(&writer->to, writer->file->properties[i].whole);
  end_box(&writer->to, list);
  put_associations(writer);
  end_box(&writer->to, start);
}

// A member that is no item is a track.
static bool is_member_kept(const heif_file *file, size_t id) {
  const heif_item *item = heif_item_numbered(file, id);
  return item ? !item->is_dropped : !file->drops_clip;
}

// After its version and number, a group has a count (4) and its members' numbers (4). One that loses all
// members but one has nothing left to say.
static void put_group(file_writer *writer, const box *group) {
  const size_t head_size = VERSION_AND_FLAGS_SIZE + 4;
  span rest = span_from(group->content, head_size);
  size_t count = take_number(&rest, 4), kept = 0;
  span members = span_part(rest, 0, 4 * count);
  for (span left = members; left.size;)
    kept += is_member_kept(writer->file, take_number(&left, 4)) ? 1 : 0;
  if (kept < count && kept < 2)
    return;
  size_t start = begin_box(&writer->to, group->name.text);
  put_span(&writer->to, span_part(group->content, 0, head_size));
  put_number(&writer->to, 4, kept);
  for (span left = members; left.size;) {
    size_t id = take_number(&left, 4);
    if (is_member_kept(writer->file, id))
      put_number(&writer->to, 4, id);
  }
  put_span(&writer->to, span_from(rest, members.size));
  end_box(&writer->to, start);
}

static void put_groups(file_writer *writer, span groups) {
  size_t start = begin_box(&writer->to, "grpl");
  for (box group; take_box(&groups, &group);)
    put_group(writer, &group);
  end_box(&writer->to, start);
}

static void put_primary(file_writer *writer) {
  size_t start = begin_full_box(&writer->to, "pitm", version_for_ids(writer), 0);
  put_number(&writer->to, writer->id_size, writer->file->primary->id);
  end_box(&writer->to, start);
}

static void put_inner_data(file_writer *writer) {
  size_t start = begin_box(&writer->to, "idat");
  put_data(writer, true, start + BOX_HEADER_SIZE);
  end_box(&writer->to, start);
}

// A box that is made anew is made once, however often the source has it.
static void put_meta(file_writer *writer) {
  static const struct {
    const char *name;
    void (*put)(file_writer *);
  } remade[] = {{"pitm", put_primary},    {"iinf", put_entries},    {"iloc", put_locations},
                {"iref", put_references}, {"iprp", put_properties}, {"idat", put_inner_data}};
  bool is_made[COUNT_OF(remade)] = {false};
  size_t start = begin_full_box(&writer->to, "meta", 0, 0);
  span parts = writer->file->meta;
  for (box part; take_box(&parts, &part);) {
    size_t i = 0;
    while (i < COUNT_OF(remade) && !name_is(part.name, remade[i].name))
      i++;
    if (name_is(part.name, "grpl")) {
      put_groups(writer, part.content);
    } else if (i == COUNT_OF(remade)) {
      put_span(&writer->to, part.whole);
    } else if (!is_made[i]) {
      remade[i].put(writer);
      is_made[i] = true;
    }
  }
  end_box(&writer->to, start);
}

// "ftyp" has the main brand, a version (4), and further brands. Those of a clip that is gone become that of
// any still picture.
static void put_brands(file_writer *writer, span brands) {
  size_t start = begin_box(&writer->to, "ftyp");
  while (brands.size >= NAME_SIZE) {
    box_name brand = take_name(&brands);
    bool is_void = writer->file->drops_clip && name_is_among(brand, CLIP_BRANDS);
    put_span(&writer->to, (span){(const unsigned char *)(is_void ? "mif1" : brand.text), NAME_SIZE});
  }
  end_box(&writer->to, start);
}

static rmk_status put_media(file_writer *writer) {
  size_t start = begin_box(&writer->to, "mdat");
  put_data(writer, false, 0);
  writer->first_chunk_at = writer->to.output->size;
  if (!writer->file->drops_clip)
    RMK_TRY(clip_put_chunks(writer->file, &writer->to));
  end_box(&writer->to, start);
  return RMK_OK;
}

static rmk_status put_box(file_writer *writer, const box *each) {
  if (name_is(each->name, "moof"))
    return FAIL(SKIPPED, "the %s's clip is in fragments, which Ringmark cannot keep", writer->file->format);
  if (writer->file->drops_clip && name_is_among(each->name, CLIP_BOXES))
    return RMK_OK;
  if (name_is(each->name, "moov"))
    return clip_put_description(writer->file, each, writer->first_chunk_at, &writer->to);
  if (name_is(each->name, "ftyp"))
    put_brands(writer, each->content);
  else if (name_is(each->name, "meta") &&
           each->content.data + VERSION_AND_FLAGS_SIZE == writer->file->meta.data)
    put_meta(writer);
  else
    put_span(&writer->to, each->whole);
  return RMK_OK;
}

// Samsung's clip is at the end, and so has moved by as much as the file has grown.
static void move_samsung_clip(const heif_file *file, bytes *output, size_t tail_at) {
  size_t at = tail_at + span_find(span_from(span_of(output), tail_at), SAMSUNG_CLIP) + strlen(SAMSUNG_CLIP);
  if (at + 4 <= output->size)
    write_big_endian(output->data + at, 4,
                     read_big_endian(output->data + at, 4) + output->size - file->whole.size);
}

// All data goes into one "mdat", where the first was, or else at the end.
static rmk_status put_file(file_writer *writer) {
  const heif_file *file = writer->file;
  span rest = {file->whole.data, file->whole.size - file->trailer.size};
  size_t tail_at = 0;
  writer->to.output->size = 0;
  for (box each; take_box(&rest, &each);) {
    if (!name_is(each.name, "mdat")) {
      RMK_TRY(put_box(writer, &each));
    } else if (!tail_at) {
      RMK_TRY(put_media(writer));
      tail_at = writer->to.output->size;
    }
  }
  if (!tail_at)
    RMK_TRY(put_media(writer));
  if (!file->drops_clip)
    put_span(&writer->to, file->trailer);
  if (writer->to.status == RMK_OK && tail_at)
    move_samsung_clip(file, writer->to.output, tail_at);
  return writer->to.status;
}

static int compare_offsets(const void *left, const void *right) {
  const heif_item *a = *(heif_item *const *)left, *b = *(heif_item *const *)right;
  return a->offset != b->offset ? (a->offset > b->offset) - (a->offset < b->offset) : (a > b) - (a < b);
}

static rmk_status prepare(file_writer *writer) {
  heif_file *file = writer->file;
  writer->by_offset = (heif_item **)allocate(file->item_count, sizeof(heif_item *));
  if (!writer->by_offset)
    return RMK_ERROR_MEMORY;
  RMK_TRY(ALLOCATE(writer->new_indices, file->property_count));
  for (size_t i = 0; i < file->item_count; i++) {
    heif_item *item = writer->by_offset[i] = &file->items[i];
    if (item->is_dropped)
      continue;
    RMK_TRY(heif_check_data(file, item));
    for (size_t k = 0; k < item->property_count; k++)
      writer->new_indices[item->properties[k].index] = 1;
  }
  qsort((void *)writer->by_offset, file->item_count, sizeof(heif_item *), compare_offsets);
  uint16_t used = 0;
  for (size_t i = 0; i < file->property_count; i++)
    writer->new_indices[i] = writer->new_indices[i] ? ++used : 0;
  writer->index_size = used > MAX_NARROW_INDEX ? 2 : 1;
  writer->id_size = file->items[file->item_count - 1].id > UINT16_MAX ? 4 : 2;
  return RMK_OK;
}

rmk_status heif_write(heif_file *file, bytes *output) {
  file_writer writer = {.file = file, .to = {output, RMK_OK}};
  rmk_status status = prepare(&writer);
  for (int pass = 0; pass < 2 && status == RMK_OK; pass++)
    status = put_file(&writer);
  free((void *)writer.by_offset);
  free(writer.new_indices);
  return status;
}
