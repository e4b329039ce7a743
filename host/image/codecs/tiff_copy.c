#include "image/codecs/tiff_copy.h"

#include "image/codecs/tiff_tags.h"
#include <stdlib.h>
#include <string.h>
#include <tiff.h>

#define MAX_DEPTH 2 // the EXIF directory, and the interoperability directory in it
#define MAX_ENTRY_SIZE 20
#define LONGEST_MAKER_HEADER 18

typedef struct {
  unsigned first, last;
} tag_range;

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

static void count_bytes(const tiff_view *view, size_t directory, int depth, size_t *total) {
  tiff_tag tag;
  for (size_t i = 0; i < tiff_count_tags(view, directory) && *total < view->size; i++) {
    bool is_sound = tiff_read_tag(view, directory, i, &tag);
    *total += tiff_entry_size(view) + (is_sound && tag.size > view->word ? tag.size : 0);
    if (is_sound && points_to_directory(&tag) && depth < MAX_DEPTH && tag.size <= view->word)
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

typedef struct {
  unsigned tag;
  unsigned char bytes[MAX_ENTRY_SIZE];
} listing;

typedef struct {
  listing *entries;
  size_t count, capacity;
} listings;

typedef struct {
  tiff_view from;
  bytes *file;
  size_t budget; // bytes left to copy; tags that share their values cannot inflate the file
  tag_choice choice;
  size_t written; // tags that libtiff has put in the first directory
  char *note;
} tag_copy;

static rmk_status add_listing(listings *list, const tiff_view *view, const tiff_tag *tag) {
  RMK_TRY(RESERVE(list->entries, list->capacity, list->count + 1));
  list->entries[list->count].tag = tag->number;
  memcpy(list->entries[list->count++].bytes, view->data + tag->entry, tiff_entry_size(view));
  return RMK_OK;
}

static int compare_listings(const void *a, const void *b) {
  return (int)((const listing *)a)->tag - (int)((const listing *)b)->tag;
}

static rmk_status append_aligned(bytes *file, const void *data, size_t size, size_t *offset) {
  RMK_TRY(bytes_append(file, "", file->size % 2));
  *offset = file->size;
  return bytes_append(file, data, size);
}

static rmk_status write_directory(tag_copy *copy, listings *list, size_t *offset) {
  unsigned char number[8] = {0}, no_next[8] = {0};
  if (list->count)
    qsort(list->entries, list->count, sizeof *list->entries, compare_listings);
  tiff_put_number(&copy->from, number, tiff_count_size(&copy->from), list->count);
  RMK_TRY(append_aligned(copy->file, number, tiff_count_size(&copy->from), offset));
  for (size_t i = 0; i < list->count; i++)
    RMK_TRY(bytes_append(copy->file, list->entries[i].bytes, tiff_entry_size(&copy->from)));
  return bytes_append(copy->file, no_next, copy->from.word);
}

// Whether a directory lies within a maker note, with all of its values, by offsets from the file's start.
static bool is_directory_within(const tiff_view *view, size_t directory, const tiff_tag *note) {
  size_t count = tiff_count_tags(view, directory), end = note->value + note->size;
  tiff_tag tag;
  for (size_t i = 0; i < count; i++)
    if (!tiff_read_tag(view, directory, i, &tag) || tag.entry + tiff_entry_size(view) > end ||
        tag.value < note->value || tag.value + tag.size > end)
      return false;
  return count > 0;
}

// A camera's private tags are a directory after a header of its maker's choice. Some count their offsets from
// the note's start, and need nothing; the others' offsets move with the note.
static bool move_maker_note(tag_copy *copy, const tiff_tag *note, size_t to) {
  static const char *const self_contained[] = {"Nikon\0\2", "OLYMPUS", "OM SYSTEM", "FUJIFILM", "Apple iOS"};
  const tiff_view *from = &copy->from;
  for (size_t i = 0; note->size > LONGEST_MAKER_HEADER && i < COUNT_OF(self_contained); i++)
    if (memcmp(from->data + note->value, self_contained[i], sizeof "OLYMPUS" - 1) == 0)
      return true;
  size_t directory = note->value;
  while (!is_directory_within(from, directory, note))
    if ((directory += 2) > note->value + LONGEST_MAKER_HEADER)
      return false;
  tiff_tag tag;
  for (size_t i = 0; i < tiff_count_tags(from, directory); i++)
    if (tiff_read_tag(from, directory, i, &tag) && tag.size > from->word)
      tiff_put_number(from, copy->file->data + to + (tag.entry - note->value) + 4 + from->word, from->word,
                      to + (tag.value - note->value));
  return true;
}

static bool is_outdated(const tag_copy *copy, const listings *list, unsigned tag) {
  for (size_t i = 0; i < copy->written; i++)
    if (list->entries[i].tag == tag)
      return true;
  return is_in(storage_tags, COUNT_OF(storage_tags), tag) ||
         (copy->choice != TAGS_FOR_SAME_SAMPLES && is_in(sample_tags, COUNT_OF(sample_tags), tag)) ||
         (copy->choice == TAGS_FOR_EXIF && is_in(foreign_to_exif, COUNT_OF(foreign_to_exif), tag));
}

static rmk_status copy_directory(tag_copy *copy, size_t directory, int depth, listings *list, size_t *offset);

static rmk_status copy_tag(tag_copy *copy, const tiff_tag *tag, int depth, listings *list) {
  const tiff_view *from = &copy->from;
  bool points = points_to_directory(tag);
  if (tag->size + tiff_entry_size(from) > copy->budget ||
      (points && (depth == MAX_DEPTH || tag->size > from->word))) {
    note_add(copy->note, "tags that were damaged were dropped");
    return RMK_OK;
  }
  copy->budget -= tag->size + tiff_entry_size(from);
  RMK_TRY(add_listing(list, from, tag));
  if (!points && tag->size <= from->word)
    return RMK_OK;
  size_t offset;
  RMK_TRY(points ? copy_directory(copy, tiff_number(from, tag->value, tag->size), depth + 1, &(listings){0},
                                  &offset)
                 : append_aligned(copy->file, from->data + tag->value, tag->size, &offset));
  if (tag->number == EXIFTAG_MAKERNOTE && !points && !move_maker_note(copy, tag, offset))
    note_add(copy->note, "its maker note was moved, so some of its values may no longer read");
  tiff_put_number(from, list->entries[list->count - 1].bytes + 4 + from->word,
                  points ? tag->size : from->word, offset);
  return RMK_OK;
}

// Writes a directory of those in `list`, which it frees, and those copied.
static rmk_status copy_directory(tag_copy *copy, size_t directory, int depth, listings *list,
                                 size_t *offset) {
  rmk_status status = RMK_OK;
  for (size_t i = 0; status == RMK_OK && i < tiff_count_tags(&copy->from, directory); i++) {
    tiff_tag tag;
    if (!tiff_read_tag(&copy->from, directory, i, &tag))
      note_add(copy->note, "tags that were damaged were dropped");
    else if (depth || !is_outdated(copy, list, tag.number))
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
  listings list = {0};
  tiff_tag tag;
  size_t directory;
  for (size_t i = 0; i < tiff_count_tags(&written, written.directory); i++)
    if (tiff_read_tag(&written, written.directory, i, &tag) && add_listing(&list, &written, &tag) != RMK_OK) {
      free(list.entries);
      return RMK_ERROR_MEMORY;
    }
  copy.written = list.count;
  RMK_TRY(copy_directory(&copy, copy.from.directory, 0, &list, &directory));
  if (written.word == 4 && file->size > UINT32_MAX)
    return FAIL(RMK_ERROR_RANGE, "the marked file would pass TIFF's limit of 4 GB");
  tiff_put_number(&written, file->data + written.word, written.word, directory);
  return RMK_OK;
}
