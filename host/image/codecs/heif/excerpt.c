#include "image/codecs/heif/excerpt.h"

#include "image/codecs/heif/roles.h"
#include "image/codecs/heif/writing.h"
#include <stdlib.h>

#define FOR_DECODING "hvcC av1C ispe a1op a1lx lsel"
#define FOR_SHOWING FOR_DECODING " colr pixi auxC"
#define FOR_PLACING FOR_SHOWING " " TRANSFORMS
#define ENTRY_SIZE 21 // of a box "infe" with no name
#define HANDLER_SIZE 25

// A file of no items, with the boxes that heif_write() fills in.
static rmk_status put_skeleton(const char *brand, bytes *output) {
  box_writer to = {output, RMK_OK};
  size_t start = begin_box(&to, "ftyp");
  put_span(&to, (span){(const unsigned char *)brand, NAME_SIZE});
  put_number(&to, 4, 0);
  put_span(&to, (span){(const unsigned char *)brand, NAME_SIZE});
  put_span(&to, (span){(const unsigned char *)"mif1", NAME_SIZE});
  end_box(&to, start);
  size_t meta = begin_full_box(&to, "meta", 0, 0);
  start = begin_box(&to, "hdlr");
  put_span(&to, (span){(const unsigned char[HANDLER_SIZE]){[8] = 'p', 'i', 'c', 't'}, HANDLER_SIZE});
  end_box(&to, start);
  static const char *const parts[] = {"pitm", "iloc", "iinf", "iref", "iprp"};
  for (size_t i = 0; i < COUNT_OF(parts); i++)
    end_box(&to, begin_box(&to, parts[i]));
  end_box(&to, meta);
  return to.status;
}

// Its items are copies, numbered from 1. The first is primary.
typedef struct {
  const heif_file *source;
  heif_file made;
  size_t *numbers; // for each item of the source; 0 if it is left out. NULL for a lone tile
  bytes skeleton, entries;
} excerpt;

static rmk_status open_excerpt(excerpt *self, size_t most_items) {
  self->made = (heif_file){.format = self->source->format,
                           .properties = self->source->properties,
                           .property_count = self->source->property_count};
  RMK_TRY(ALLOCATE(self->made.items, most_items));
  self->made.primary = self->made.items;
  return RESERVE(self->entries.data, self->entries.capacity,
                 most_items * ENTRY_SIZE + 1); // so they never move
}

static rmk_status add_copy(excerpt *self, const heif_item *item, const char *kept_properties) {
  RMK_TRY(heif_check_data(self->source, item));
  heif_item *copy = &self->made.items[self->made.item_count++];
  *copy = (heif_item){.id = self->made.item_count, .type = item->type, .data = item->data};
  copy->storage = item->data.size ? IN_MDAT : NO_DATA;
  for (size_t i = 0; i < item->property_count; i++) {
    box_name name = heif_property_at(self->source, item, i)->name;
    bool is_for_other_codec = name_is(name, "lsel") && !name_is(item->type, "av01");
    if (name_is_among(name, kept_properties) && !is_for_other_codec)
      copy->properties[copy->property_count++] = item->properties[i];
  }
  box_writer to = {&self->entries, RMK_OK};
  size_t start = begin_full_box(&to, "infe", 2, 0);
  put_number(&to, 2, copy->id);
  put_number(&to, 2, 0);
  put_span(&to, (span){(const unsigned char *)item->type.text, NAME_SIZE + 1}); // and an empty name
  end_box(&to, start);
  copy->entry = span_from(span_of(&self->entries), start);
  return to.status;
}

static rmk_status write_excerpt(excerpt *self, const heif_item *root, bytes *output) {
  RMK_TRY(put_skeleton(name_is(heif_coding(self->source, root), "av01") ? "avif" : "heic", &self->skeleton));
  self->made.whole = span_of(&self->skeleton);
  self->made.meta = span_from(find_box(self->made.whole, "meta"), VERSION_AND_FLAGS_SIZE);
  return heif_write(&self->made, output);
}

static void close_excerpt(excerpt *self) {
  free(self->made.items);
  free(self->made.references);
  free(self->numbers);
  bytes_free(&self->skeleton);
  bytes_free(&self->entries);
}

rmk_status heif_excerpt_tile(const heif_file *file, const heif_item *tile, bytes *output) {
  excerpt self = {.source = file};
  rmk_status status = open_excerpt(&self, 1);
  if (status == RMK_OK)
    status = add_copy(&self, tile, FOR_DECODING);
  if (status == RMK_OK)
    status = write_excerpt(&self, tile, output);
  close_excerpt(&self);
  return status;
}

static size_t *number_of(const excerpt *self, const heif_item *item) {
  return &self->numbers[item - self->source->items];
}

static rmk_status add_once(excerpt *self, const heif_item *item, const char *kept_properties) {
  if (*number_of(self, item))
    return RMK_OK;
  *number_of(self, item) = self->made.item_count + 1;
  return add_copy(self, item, kept_properties);
}

// The inputs of the copies from number `first` to `last`. An input always gets a later number than its
// picture, so a loop of references cannot reach a library.
static rmk_status add_inputs(excerpt *self, size_t first, size_t last) {
  const heif_file *source = self->source;
  for (size_t i = 0; i < source->reference_count; i++) {
    const heif_reference *each = &source->references[i];
    size_t from = *number_of(self, each->from);
    if (!name_is(each->type, "dimg") || from < first || from > last)
      continue;
    RMK_TRY(add_once(self, each->to, FOR_PLACING));
    if (*number_of(self, each->to) <= from)
      return heif_fail(source, "a picture is made of itself");
  }
  return RMK_OK;
}

static rmk_status gather(excerpt *self, const heif_item *root, const heif_item *alpha) {
  const heif_file *source = self->source;
  heif_file *made = &self->made;
  RMK_TRY(open_excerpt(self, source->item_count));
  RMK_TRY(ALLOCATE(self->numbers, source->item_count));
  RMK_TRY(ALLOCATE(made->references, source->reference_count));
  RMK_TRY(add_once(self, root, FOR_SHOWING));
  if (alpha)
    RMK_TRY(add_once(self, alpha, FOR_SHOWING));
  for (size_t depth = 0, first = 1; depth < MAX_DERIVATIONS && first <= made->item_count; depth++) {
    size_t last = made->item_count;
    RMK_TRY(add_inputs(self, first, last));
    first = last + 1;
  }
  for (size_t i = 0; i < source->reference_count; i++) {
    const heif_reference *each = &source->references[i];
    size_t from = *number_of(self, each->from), to = *number_of(self, each->to);
    bool is_input = name_is(each->type, "dimg") && to > from;
    bool is_of_alpha = (name_is(each->type, "auxl") && each->from == alpha && each->to == root) ||
                       (name_is(each->type, "prem") && each->from == root && each->to == alpha);
    if (from && to && (is_input || is_of_alpha))
      made->references[made->reference_count++] =
          (heif_reference){each->type, &made->items[from - 1], &made->items[to - 1]};
  }
  return RMK_OK;
}

rmk_status heif_excerpt_picture(const heif_file *file, const heif_item *root, const heif_item *alpha,
                                bytes *output) {
  excerpt self = {.source = file};
  rmk_status status = gather(&self, root, alpha);
  if (status == RMK_OK)
    status = write_excerpt(&self, root, output);
  close_excerpt(&self);
  return status;
}
