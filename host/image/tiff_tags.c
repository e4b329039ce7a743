#include "image/tiff_tags.h"

#include <stdlib.h>
#include <string.h>
#include <tiff.h>

#define MOST_DEPTH 2 // the EXIF directory, and the interoperability directory in it
#define MOST_ENTRY_SIZE 20

size_t tiff_number(const tiff_view *view, size_t at, size_t width) {
  size_t number = 0;
  for (size_t i = 0; at <= view->size && width <= view->size - at && i < width; i++)
    number = number << 8 | view->data[at + (view->big_endian ? i : width - 1 - i)];
  return number;
}

void tiff_put_number(const tiff_view *view, unsigned char *into, size_t width, size_t number) {
  for (size_t i = 0; i < width; i++)
    into[view->big_endian ? width - 1 - i : i] = (unsigned char)(number >> 8 * i);
}

bool tiff_view_of(const unsigned char *data, size_t size, tiff_view *view) {
  if (size < 8 || data[0] != data[1] || (data[0] != 'I' && data[0] != 'M'))
    return false;
  *view = (tiff_view){data, size, data[0] == 'M', 4, 0};
  view->word = tiff_number(view, 2, 2) == TIFF_VERSION_BIG ? 8 : 4;
  view->directory = tiff_number(view, view->word, view->word);
  return true;
}

static size_t count_size(const tiff_view *view) { return view->word == 8 ? 8 : 2; }
static size_t entry_size(const tiff_view *view) { return 4 + 2 * view->word; }

static size_t count_tags(const tiff_view *view, size_t directory) {
  size_t count = directory ? tiff_number(view, directory, count_size(view)) : 0;
  return count ? MIN(MIN(count, UINT16_MAX), (view->size - directory - count_size(view)) / entry_size(view))
               : 0;
}

static bool read_tag(const tiff_view *view, size_t directory, size_t index, tiff_tag *tag) {
  static const unsigned char type_sizes[] = {0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8};
  size_t entry = directory + count_size(view) + index * entry_size(view), field = entry + 4 + view->word;
  *tag = (tiff_tag){(unsigned)tiff_number(view, entry, 2), (unsigned)tiff_number(view, entry + 2, 2), entry,
                    field, 0};
  if (tag->type >= COUNT_OF(type_sizes) || !type_sizes[tag->type])
    return false;
  tag->size = saturating_product(tiff_number(view, entry + 4, view->word), type_sizes[tag->type]);
  if (tag->size > view->word)
    tag->value = tiff_number(view, field, view->word);
  return tag->value <= view->size && tag->size <= view->size - tag->value;
}

bool tiff_find_tag(const tiff_view *view, unsigned number, tiff_tag *tag) {
  for (size_t i = 0; i < count_tags(view, view->directory); i++)
    if (read_tag(view, view->directory, i, tag) && tag->tag == number)
      return true;
  return false;
}

static bool describes_storage(unsigned tag) {
  static const unsigned ranges[][2] = {{TIFFTAG_IMAGEWIDTH, TIFFTAG_FILLORDER},
                                       {TIFFTAG_STRIPOFFSETS, TIFFTAG_STRIPOFFSETS},
                                       {TIFFTAG_SAMPLESPERPIXEL, TIFFTAG_MAXSAMPLEVALUE},
                                       {TIFFTAG_PLANARCONFIG, TIFFTAG_PLANARCONFIG},
                                       {TIFFTAG_FREEOFFSETS, TIFFTAG_GROUP4OPTIONS},
                                       {TIFFTAG_PREDICTOR, TIFFTAG_PREDICTOR},
                                       {TIFFTAG_COLORMAP, TIFFTAG_SUBIFD},
                                       {TIFFTAG_EXTRASAMPLES, TIFFTAG_JPEGTABLES},
                                       {TIFFTAG_JPEGPROC, TIFFTAG_REFERENCEBLACKWHITE}};
  for (size_t i = 0; i < COUNT_OF(ranges); i++)
    if (tag >= ranges[i][0] && tag <= ranges[i][1])
      return true;
  return false;
}

typedef struct {
  unsigned tag;
  unsigned char bytes[MOST_ENTRY_SIZE];
} listing;

typedef struct {
  listing *entries;
  size_t count, capacity;
} listings;

typedef struct {
  tiff_view from;
  bytes *file;
  size_t budget; // bytes left to copy; tags that share their values cannot inflate the file
  size_t damaged;
} tag_copy;

static rmk_status add_listing(listings *list, const tiff_view *view, const tiff_tag *tag) {
  RMK_TRY(RESERVE(list->entries, list->capacity, list->count + 1));
  list->entries[list->count].tag = tag->tag;
  memcpy(list->entries[list->count++].bytes, view->data + tag->entry, entry_size(view));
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
  tiff_put_number(&copy->from, number, count_size(&copy->from), list->count);
  RMK_TRY(append_aligned(copy->file, number, count_size(&copy->from), offset));
  for (size_t i = 0; i < list->count; i++)
    RMK_TRY(bytes_append(copy->file, list->entries[i].bytes, entry_size(&copy->from)));
  return bytes_append(copy->file, no_next, copy->from.word);
}

static rmk_status copy_directory(tag_copy *copy, size_t directory, int depth, listings *list, size_t *offset);

static rmk_status copy_tag(tag_copy *copy, const tiff_tag *tag, int depth, listings *list) {
  const tiff_view *from = &copy->from;
  bool points = tag->tag == TIFFTAG_EXIFIFD || tag->tag == TIFFTAG_GPSIFD ||
                tag->tag == TIFFTAG_INTEROPERABILITYIFD || tag->type == TIFF_IFD || tag->type == TIFF_IFD8;
  if (tag->size + entry_size(from) > copy->budget ||
      (points && (depth == MOST_DEPTH || tag->size > from->word))) {
    copy->damaged++;
    return RMK_OK;
  }
  copy->budget -= tag->size + entry_size(from);
  RMK_TRY(add_listing(list, from, tag));
  if (!points && tag->size <= from->word)
    return RMK_OK;
  size_t offset;
  RMK_TRY(points ? copy_directory(copy, tiff_number(from, tag->value, tag->size), depth + 1, &(listings){0},
                                  &offset)
                 : append_aligned(copy->file, from->data + tag->value, tag->size, &offset));
  tiff_put_number(from, list->entries[list->count - 1].bytes + 4 + from->word,
                  points ? tag->size : from->word, offset);
  return RMK_OK;
}

// Writes a directory of those in `list`, which it frees, and those copied.
static rmk_status copy_directory(tag_copy *copy, size_t directory, int depth, listings *list,
                                 size_t *offset) {
  rmk_status status = RMK_OK;
  for (size_t i = 0; status == RMK_OK && i < count_tags(&copy->from, directory); i++) {
    tiff_tag tag;
    if (!read_tag(&copy->from, directory, i, &tag))
      copy->damaged++;
    else if (depth || !describes_storage(tag.tag))
      status = copy_tag(copy, &tag, depth, list);
  }
  if (status == RMK_OK)
    status = write_directory(copy, list, offset);
  free(list->entries);
  return status;
}

rmk_status tiff_copy_tags(const bytes *original, bytes *file, size_t *damaged) {
  tag_copy copy = {.file = file, .budget = 2 * original->size};
  tiff_view written;
  if (!tiff_view_of(original->data, original->size, &copy.from) ||
      !tiff_view_of(file->data, file->size, &written))
    return FAIL(RMK_ERROR_FORMAT, "the TIFF header is damaged");
  listings list = {0};
  tiff_tag tag;
  size_t directory;
  for (size_t i = 0; i < count_tags(&written, written.directory); i++)
    if (read_tag(&written, written.directory, i, &tag) && add_listing(&list, &written, &tag) != RMK_OK) {
      free(list.entries);
      return RMK_ERROR_MEMORY;
    }
  RMK_TRY(copy_directory(&copy, copy.from.directory, 0, &list, &directory));
  if (written.word == 4 && file->size > UINT32_MAX)
    return FAIL(RMK_ERROR_RANGE, "the marked file would pass TIFF's limit of 4 GB");
  tiff_put_number(&written, file->data + written.word, written.word, directory);
  *damaged = copy.damaged;
  return RMK_OK;
}
