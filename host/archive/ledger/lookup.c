#include "archive/ledger/lookup.h"

#include "archive/ledger/digest.h"
#include "archive/ledger/suspects.h"
#include "base/regions.h"
#include "image/formats.h"
#include "image/search.h"
#include "image/thumbnail.h"
#include "image/upright.h"
#include <stdlib.h>

#define LOOKED_AT_PIXELS 1000000 // of a frame, at least, for comparing it with thumbnails
#define PREVIEW_PIXELS 100000
#define PREVIEW_BYTES 20000

rmk_status lookup_open_ledger(const rmk_file_marker *marker, const char *path, ledger_use use,
                              ledger_file *ledger, char warning[NOTE_SIZE]) {
  bool knows_key;
  RMK_TRY(ledger_check_scheme(path, marker->options.scheme));
  RMK_TRY(ledger_open(path, &marker->key, use, marker->listener, ledger));
  RMK_TRY(ledger_knows_key(ledger, &knows_key));
  if (!knows_key)
    note_add(warning,
             "no record in the ledger %s was made with this key, whose ID is %s: is it the right key, and "
             "the right ledger?",
             path, ledger->key_id);
  return RMK_OK;
}

rmk_status lookup_open(const rmk_file_marker *marker, const rmk_detect_options *theirs,
                       rmk_detect_options *how, ledger_file *ledger, char warning[NOTE_SIZE]) {
  *warning = '\0';
  RMK_TRY(search_import_options(theirs, how));
  return how->ledger ? lookup_open_ledger(marker, how->ledger, LEDGER_TO_READ, ledger, warning) : RMK_OK;
}

typedef struct {
  rmk_find find;
  suspect_list suspects;
  unsigned char preview[PREVIEW_BYTES];
} traced_find;

typedef struct {
  file_job *job;
  const rmk_detect_options *how;
  ledger_file *ledger;
  const bytes *file;
  const char *sha256;
  picture frame; // the latest that was needed
  bool has_frame;
  unsigned frame_number;
} file_lookup;

static rmk_status decode_frame(file_lookup *work, unsigned number) {
  if (work->has_frame && work->frame_number == number)
    return RMK_OK;
  format_release(&work->frame);
  work->has_frame = true;
  work->frame_number = number;
  return thumbnail_decode(work->job, work->file, MAX(number, 1) - 1, LOOKED_AT_PIXELS, &work->frame);
}

static rmk_status add_preview(const picture *image, traced_find *traced) {
  rmk_find *find = &traced->find;
  picture small;
  rmk_status status = thumbnail_shrink(image, PREVIEW_PIXELS, &small);
  size_t width = small.planes->width, height = small.planes->height;
  size_t whole_width = image->planes->width * image->reduction;
  size_t whole_height = image->planes->height * image->reduction;
  rmk_region region = find->period ? find->region : (rmk_region){0, 0, whole_width, whole_height};
  region = (rmk_region){region.x * width / whole_width, region.y * height / whole_height,
                        region.width * width / whole_width, region.height * height / whole_height};
  find->preview_region = upright_region(region, &small);
  if (status == RMK_OK)
    status = thumbnail_turn_upright(&small);
  if (status == RMK_OK)
    status = thumbnail_encode(&small, traced->preview, sizeof traced->preview, &find->preview_size);
  find->preview_width = small.planes->width;
  find->preview_height = small.planes->height;
  format_release(&small);
  return status;
}

static rmk_status trace_find(file_lookup *work, traced_find *traced) {
  rmk_find *find = &traced->find;
  if (work->how->ledger)
    RMK_TRY(suspects_by_digest(work->ledger, work->sha256, find, &traced->suspects));
  if (work->how->ledger && !find->record_count) {
    RMK_TRY(decode_frame(work, find->frame));
    RMK_TRY(suspects_by_likeness(work->ledger, &work->frame, find, &traced->suspects));
  }
  if (!work->how->makes_previews)
    return RMK_OK;
  RMK_TRY(decode_frame(work, find->frame));
  return add_preview(&work->frame, traced);
}

// A picture that is pasted over a corner of another does not bear that one's mark, so each region must be a
// good part of the other.
static bool share_a_picture(const rmk_find *a, const rmk_find *b) {
  size_t common = region_pixels(region_intersection(a->region, b->region));
  return a->frame == b->frame && regions_coincide(a->region, b->region) &&
         3 * common > MAX(region_pixels(a->region), region_pixels(b->region));
}

// In the order of their best finds.
static void number_pictures(traced_find *all, size_t count) {
  unsigned pictures = 0;
  for (size_t i = 0; i < count; i++) {
    size_t other = 0;
    while (other < i && !share_a_picture(&all[other].find, &all[i].find))
      other++;
    all[i].find.picture = other < i ? all[other].find.picture : ++pictures;
  }
}

// A mark is as old as its first record. It stays 0 if the mark is alone, or if any mark of its picture has no
// record.
static unsigned layer_of(const traced_find *all, size_t count, const traced_find *one) {
  unsigned marks = 0, earlier = 0;
  for (const traced_find *other = all; other < all + count; other++) {
    if (other->find.picture != one->find.picture)
      continue;
    if (!other->suspects.first_number)
      return 0;
    marks++;
    if (other->suspects.first_number < one->suspects.first_number)
      earlier++;
  }
  return marks > 1 ? earlier + 1 : 0;
}

// By picture, and then the mark that was made last, since a copy that was marked again bears the others too.
static int compare_finds(const void *left, const void *right) {
  const rmk_find *a = &((const traced_find *)left)->find, *b = &((const traced_find *)right)->find;
  if (a->picture != b->picture)
    return a->picture < b->picture ? -1 : 1;
  if (a->layer != b->layer)
    return a->layer > b->layer ? -1 : 1;
  return (a->score < b->score) - (a->score > b->score);
}

static rmk_status trace_all(file_lookup *work, traced_find *all, size_t count, file_report *report,
                            bytes *packed) {
  for (size_t i = 0; i < count; i++) {
    RMK_TRY(trace_find(work, &all[i]));
    if (all[i].suspects.is_cut_short)
      note_add(
          report->reason,
          "only the newest %d pictures that have its payload were compared, so older records may fit too",
          MAX_COMPARED);
  }
  number_pictures(all, count);
  for (size_t i = 0; i < count; i++)
    all[i].find.layer = layer_of(all, count, &all[i]);
  qsort(all, count, sizeof *all, compare_finds);
  for (size_t i = 0; i < count; i++)
    RMK_TRY(details_pack_find(packed, &all[i].find, all[i].preview, &all[i].suspects.records));
  report->result.find_count = count;
  return RMK_OK;
}

rmk_status lookup_search(file_job *job, const rmk_detect_options *how, ledger_file *ledger, const bytes *file,
                         file_report *report, file_details *details, bytes *packed) {
  file_finds finds;
  RMK_TRY(search_file(job, how, file, report, &finds));
  if (how->ledger || how->makes_previews)
    digest_in_hex(job->pixel_format, file, details->sha256);
  traced_find *all;
  RMK_TRY(ALLOCATE(all, finds.count));
  for (size_t i = 0; i < finds.count; i++)
    all[i].find = finds.items[i];
  file_lookup work = {.job = job, .how = how, .ledger = ledger, .file = file, .sha256 = details->sha256};
  rmk_status status = trace_all(&work, all, finds.count, report, packed);
  details->packed_size = packed->size;
  format_release(&work.frame);
  for (size_t i = 0; i < finds.count; i++)
    bytes_free(&all[i].suspects.records);
  free(all);
  return status;
}
