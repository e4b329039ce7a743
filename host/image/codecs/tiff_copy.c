#include "image/codecs/tiff_copy.h"

#include "image/codecs/tiff_tags.h"
#include <stdlib.h>
#include <string.h>
#include <tiff.h>

#define MAX_DIRECTORY_DEPTH 2    // the EXIF directory, and the interoperability directory in it
#define MAX_ENTRY_SIZE 20        // a BigTIFF's
#define MAX_MAKER_HEADER_SIZE 18 // how far into a maker note its directory is looked for
#define MAKER_PREFIX_SIZE 7      // the bytes that tell a maker, and the length of the shortest name compared

typedef struct {
  unsigned first, last;
} tag_range;

// These say how the pixels are stored, which the new file decides for itself.
static const tag_range storage_tags[] = {
    {TIFFTAG_IMAGEWIDTH, TIFFTAG_PHOTOMETRIC},     {TIFFTAG_FILLORDER, TIFFTAG_FILLORDER},
    {TIFFTAG_STRIPOFFSETS, TIFFTAG_STRIPOFFSETS},  {TIFFTAG_SAMPLESPERPIXEL, TIFFTAG_STRIPBYTECOUNTS},
    {TIFFTAG_FREEOFFSETS, TIFFTAG_FREEBYTECOUNTS}, {TIFFTAG_GROUP3OPTIONS, TIFFTAG_GROUP4OPTIONS},
    {TIFFTAG_PREDICTOR, TIFFTAG_PREDICTOR},        {TIFFTAG_TILEWIDTH, TIFFTAG_SUBIFD},
    {TIFFTAG_JPEGTABLES, TIFFTAG_JPEGTABLES},      {TIFFTAG_JPEGPROC, TIFFTAG_JPEGACTABLES}};

// These hold only while the samples keep their meaning.
static const tag_range sample_tags[] = {{TIFFTAG_MINSAMPLEVALUE, TIFFTAG_MAXSAMPLEVALUE},
                                        {TIFFTAG_GRAYRESPONSEUNIT, TIFFTAG_GRAYRESPONSECURVE},
                                        {TIFFTAG_TRANSFERFUNCTION, TIFFTAG_TRANSFERFUNCTION},
                                        {TIFFTAG_COLORMAP, TIFFTAG_HALFTONEHINTS},
                                        {TIFFTAG_EXTRASAMPLES, TIFFTAG_SMAXSAMPLEVALUE},
                                        {TIFFTAG_INDEXED, TIFFTAG_INDEXED},
                                        {TIFFTAG_YCBCRCOEFFICIENTS, TIFFTAG_REFERENCEBLACKWHITE}};

// These belong to a TIFF file, and have no place in another format's EXIF.
static const tag_range foreign_to_exif[] = {
    {TIFFTAG_SUBFILETYPE, TIFFTAG_OSUBFILETYPE}, {TIFFTAG_PLANARCONFIG, TIFFTAG_PLANARCONFIG},
    {TIFFTAG_XMLPACKET, TIFFTAG_XMLPACKET},      {TIFFTAG_RICHTIFFIPTC, TIFFTAG_PHOTOSHOP},
    {TIFFTAG_ICCPROFILE, TIFFTAG_ICCPROFILE},    {TIFFTAG_IMAGESOURCEDATA, TIFFTAG_IMAGESOURCEDATA}};

static bool is_in(const tag_range *ranges, size_t count, unsigned tag) {
  for (size_t i = 0; i < count; i++)
    if (tag >= ranges[i].first && tag <= ranges[i].last)
      return true;
  return false;
}

static bool points_to_directory(const tiff_tag *tag) {
  return tag->number == TIFFTAG_EXIFIFD || tag->number == TIFFTAG_GPSIFD ||
         tag->number == TIFFTAG_INTEROPERABILITYIFD || tag->type == TIFF_IFD || tag->type == TIFF_IFD8;
}

// Stops once the total reaches the file's size, which directories that point to each other could pass many
// times over.
static void count_bytes(const tiff_view *view, size_t directory, int depth, size_t *total) {
  for (size_t i = 0; i < tiff_count_tags(view, directory) && *total < view->size; i++) {
    *total += tiff_entry_size(view);
    tiff_tag tag;
    if (!tiff_read_tag(view, directory, i, &tag))
      continue;
    if (tag.size > view->word)
      *total += tag.size;
    else if (points_to_directory(&tag) && depth < MAX_DIRECTORY_DEPTH)
      count_bytes(view, tiff_number(view, tag.value, tag.size), depth + 1, total);
  }
}

size_t tiff_count_tag_bytes(const bytes *file) {
  tiff_view view;
  size_t total = 0;
  if (tiff_view_of(file->data, file->size, &view))
    count_bytes(&view, view.directory, 0, &total);
  return total;
}

// An entry of a directory that is yet to be written, in the file's byte order.
typedef struct {
  unsigned tag;
  unsigned char bytes[MAX_ENTRY_SIZE];
} raw_entry;

typedef struct {
  raw_entry *entries;
  size_t count, capacity;
} entry_list;

typedef struct {
  tiff_view from;
  bytes *file;
  size_t budget; // bytes left to copy, so that tags that share their values cannot inflate the file
  tag_choice choice;
  size_t libtiff_count; // tags that libtiff has put in the first directory; they lead its list
  char *note;
} tag_copy;

static rmk_status add_entry(entry_list *list, const tiff_view *view, const tiff_tag *tag) {
  RMK_TRY(RESERVE(list->entries, list->capacity, list->count + 1));
  raw_entry *added = &list->entries[list->count++];
  added->tag = tag->number;
  memcpy(added->bytes, view->data + tag->entry, tiff_entry_size(view));
  return RMK_OK;
}

static int compare_entries(const void *a, const void *b) {
  return (int)((const raw_entry *)a)->tag - (int)((const raw_entry *)b)->tag;
}

// TIFF wants values and directories at even offsets.
static rmk_status append_aligned(bytes *file, const void *data, size_t size, size_t *offset) {
  RMK_TRY(bytes_append(file, "", file->size % 2));
  *offset = file->size;
  return bytes_append(file, data, size);
}

static rmk_status write_directory(tag_copy *copy, entry_list *list, size_t *offset) {
  unsigned char count[TIFF_BIG_WORD] = {0}, no_next[TIFF_BIG_WORD] = {0};
  if (list->count)
    qsort(list->entries, list->count, sizeof *list->entries, compare_entries);
  tiff_put_number(&copy->from, count, tiff_count_size(&copy->from), list->count);
  RMK_TRY(append_aligned(copy->file, count, tiff_count_size(&copy->from), offset));
  for (size_t i = 0; i < list->count; i++)
    RMK_TRY(bytes_append(copy->file, list->entries[i].bytes, tiff_entry_size(&copy->from)));
  return bytes_append(copy->file, no_next, copy->from.word);
}

// Whether a directory lies within a maker note, with all of its values, by offsets from the file's start.
static bool is_directory_within(const tiff_view *view, size_t directory, const tiff_tag *maker_note) {
  size_t count = tiff_count_tags(view, directory), end = maker_note->value + maker_note->size;
  tiff_tag tag;
  for (size_t i = 0; i < count; i++)
    if (!tiff_read_tag(view, directory, i, &tag) || tag.entry + tiff_entry_size(view) > end ||
        tag.value < maker_note->value || tag.value + tag.size > end)
      return false;
  return count > 0;
}

// These makers count offsets from the maker note's own start, so it can be moved as it is.
static bool is_self_contained(const tiff_view *view, const tiff_tag *maker_note) {
  static const char *const makers[] = {"Nikon\0\2", "OLYMPUS", "OM SYSTEM", "FUJIFILM", "Apple iOS"};
  if (maker_note->size <= MAX_MAKER_HEADER_SIZE)
    return false;
  for (size_t i = 0; i < COUNT_OF(makers); i++)
    if (memcmp(view->data + maker_note->value, makers[i], MAKER_PREFIX_SIZE) == 0)
      return true;
  return false;
}

static bool find_maker_directory(const tiff_view *view, const tiff_tag *maker_note, size_t *directory) {
  for (size_t header_size = 0; header_size <= MAX_MAKER_HEADER_SIZE; header_size += 2) {
    *directory = maker_note->value + header_size;
    if (is_directory_within(view, *directory, maker_note))
      return true;
  }
  return false;
}

// A maker note holds a camera's private tags: a header of its maker's choice, and then a directory. This
// corrects the offsets in one that has been copied to `to`, and fails if it finds no directory.
static bool relocate_maker_note(tag_copy *copy, const tiff_tag *maker_note, size_t to) {
  const tiff_view *from = &copy->from;
  if (is_self_contained(from, maker_note))
    return true;
  size_t directory;
  if (!find_maker_directory(from, maker_note, &directory))
    return false;
  for (size_t i = 0; i < tiff_count_tags(from, directory); i++) {
    tiff_tag tag;
    if (!tiff_read_tag(from, directory, i, &tag) || tag.size <= from->word)
      continue;
    size_t new_entry = to + (tag.entry - maker_note->value), new_value = to + (tag.value - maker_note->value);
    tiff_put_number(from, copy->file->data + new_entry + tiff_value_field_at(from), from->word, new_value);
  }
  return true;
}

static bool is_left_behind(const tag_copy *copy, const entry_list *list, unsigned tag) {
  for (size_t i = 0; i < copy->libtiff_count; i++)
    if (list->entries[i].tag == tag)
      return true;
  return is_in(storage_tags, COUNT_OF(storage_tags), tag) ||
         (copy->choice != TAGS_FOR_SAME_SAMPLES && is_in(sample_tags, COUNT_OF(sample_tags), tag)) ||
         (copy->choice == TAGS_FOR_EXIF && is_in(foreign_to_exif, COUNT_OF(foreign_to_exif), tag));
}

static rmk_status copy_directory(tag_copy *copy, size_t directory, int depth, entry_list *list,
                                 size_t *offset);

static void note_damage(tag_copy *copy) { note_add(copy->note, "tags that were damaged were dropped"); }

// Adds a tag's entry to `list`, and appends what the entry points to, if anything, to the file.
static rmk_status copy_tag(tag_copy *copy, const tiff_tag *tag, int depth, entry_list *list) {
  const tiff_view *from = &copy->from;
  bool is_pointer = points_to_directory(tag), fits_in_entry = tag->size <= from->word;
  size_t cost = tag->size + tiff_entry_size(from);
  if (cost > copy->budget || (is_pointer && (depth == MAX_DIRECTORY_DEPTH || !fits_in_entry))) {
    note_damage(copy);
    return RMK_OK;
  }
  copy->budget -= cost;
  RMK_TRY(add_entry(list, from, tag));
  unsigned char *field = list->entries[list->count - 1].bytes + tiff_value_field_at(from);
  size_t offset;
  if (is_pointer) {
    entry_list inner = {0};
    RMK_TRY(copy_directory(copy, tiff_number(from, tag->value, tag->size), depth + 1, &inner, &offset));
    tiff_put_number(from, field, tag->size, offset);
  } else if (!fits_in_entry) {
    RMK_TRY(append_aligned(copy->file, from->data + tag->value, tag->size, &offset));
    if (tag->number == EXIFTAG_MAKERNOTE && !relocate_maker_note(copy, tag, offset))
      note_add(copy->note, "its maker note was moved, so some of its values may no longer read");
    tiff_put_number(from, field, from->word, offset);
  }
  return RMK_OK;
}

// Appends a directory with the entries already in `list` and those copied from `directory`. Frees `list`.
static rmk_status copy_directory(tag_copy *copy, size_t directory, int depth, entry_list *list,
                                 size_t *offset) {
  rmk_status status = RMK_OK;
  for (size_t i = 0; status == RMK_OK && i < tiff_count_tags(&copy->from, directory); i++) {
    tiff_tag tag;
    if (!tiff_read_tag(&copy->from, directory, i, &tag))
      note_damage(copy);
    else if (depth > 0 || !is_left_behind(copy, list, tag.number))
      status = copy_tag(copy, &tag, depth, list);
  }
  if (status == RMK_OK)
    status = write_directory(copy, list, offset);
  free(list->entries);
  return status;
}

rmk_status tiff_copy_tags(const bytes *original, tag_choice choice, bytes *file, char note[NOTE_SIZE]) {
  tag_copy copy = {.file = file, .budget = 2 * original->size, .choice = choice};
  copy.note = note;
  tiff_view written;
  if (!tiff_view_of(original->data, original->size, &copy.from) ||
      !tiff_view_of(file->data, file->size, &written))
    return FAIL(RMK_ERROR_FORMAT, "the TIFF header is damaged");
  entry_list list = {0};
  tiff_tag tag;
  size_t directory;
  for (size_t i = 0; i < tiff_count_tags(&written, written.directory); i++)
    if (tiff_read_tag(&written, written.directory, i, &tag) && add_entry(&list, &written, &tag) != RMK_OK) {
      free(list.entries);
      return RMK_ERROR_MEMORY;
    }
  copy.libtiff_count = list.count;
  RMK_TRY(copy_directory(&copy, copy.from.directory, 0, &list, &directory));
  if (written.word == TIFF_CLASSIC_WORD && file->size > UINT32_MAX)
    return FAIL(RMK_ERROR_RANGE, "the marked file would pass TIFF's limit of 4 GB");
  tiff_put_number(&written, file->data + tiff_first_offset_at(&written), written.word, directory);
  return RMK_OK;
}
