// A marker's public calls: they check the caller's images, and bring them to the device in batches.
#include "base/size_limits.h"
#include "mark/detect/every_mark.h"
#include "mark/detect/ring_scheme.h"
#include "mark/detect/tile_scheme.h"
#include "mark/edition.h"
#include "mark/embed/analysis.h"
#include "mark/embed/ring_scheme.h"
#include "mark/embed/tile_scheme.h"
#include "mark/trace/comparison.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_BATCH_BYTES ((size_t)512 << 20) // of pixels, which a device with its own memory holds at once
#define PINNED_ALIGNMENT 4096               // each image starts on a page

// Element i of a caller's array of structs, which are as large as the first one says.
static void *element_of(void *array, size_t i) { return (char *)array + i * *(const size_t *)array; }

static size_t pinned_bytes(const rmk_image *image) {
  return round_up(image_packed_bytes(image), PINNED_ALIGNMENT);
}

// The images of a batch so far.
typedef struct {
  const rmk_image *images[MAX_BATCH_IMAGES];
  void *owners[MAX_BATCH_IMAGES]; // the caller's structs
  size_t count, bytes;
  const embedder_rules *rules; // that they all follow
} image_batch;

static bool has_room(const rmk_marker *marker, const image_batch *batch, const rmk_image *image) {
  size_t most = MIN(marker->engine->traits.buffer_bytes, MAX_BATCH_BYTES);
  return !batch->count || (batch->count < MAX_BATCH_IMAGES && batch->bytes + pinned_bytes(image) <= most);
}

static void add_image(image_batch *batch, const rmk_image *image, void *owner) {
  batch->owners[batch->count] = owner;
  batch->images[batch->count++] = image;
  batch->bytes += pinned_bytes(image);
}

static rmk_status open_images(rmk_marker *marker, const image_batch *batch, image_use use) {
  marker->whitened_image = NULL;
  marker->rules = batch->rules;
  marker->reach = 0;
  bool copies = !marker->engine->traits.shares_memory;
  if (copies)
    RMK_TRY(staging_reserve(marker->engine, &marker->pinned, batch->bytes));
  size_t offset = 0;
  for (size_t i = 0; i < batch->count; i++) {
    void *pinned = copies ? (char *)marker->pinned.host + offset : NULL;
    RMK_TRY(image_open(marker->engine, marker->images, i, batch->images[i], use, pinned));
    offset += pinned_bytes(batch->images[i]);
  }
  return RMK_OK;
}

// A scheme that succeeds has waited for the device.
static rmk_status close_images(rmk_marker *marker, rmk_status status) {
  if (status != RMK_OK)
    engine_settle(marker->engine);
  for (size_t i = 0; i < MAX_BATCH_IMAGES; i++)
    image_close(&marker->images[i]);
  return status;
}

static bool suits_scheme(const rmk_payload *payload, rmk_scheme scheme) {
  if (scheme == RMK_SCHEME_RING)
    return payload->size == 0;
  return payload->size == SHORT_PAYLOAD || payload->size == LONG_PAYLOAD;
}

static rmk_status import_embedding(const rmk_marker *marker, const void *theirs, rmk_embedding *job,
                                   const embedder_rules **rules) {
  RMK_TRY(struct_import(job, sizeof *job, theirs));
  RMK_TRY(image_check(&job->image));
  if (image_short_side(&job->image) < RMK_MIN_IMAGE_SIDE)
    return FAIL(RMK_ERROR_ARGUMENT, "%zux%zu is too small to hold a mark: both sides must be at least %d",
                job->image.width, job->image.height, RMK_MIN_IMAGE_SIDE);
  if (!(job->strength >= 0 && job->strength <= RMK_MAX_STRENGTH))
    return FAIL(RMK_ERROR_ARGUMENT, "the strength is %g, but may be at most %g", job->strength,
                RMK_MAX_STRENGTH);
  if (!suits_scheme(&job->payload, marker->scheme))
    return FAIL(RMK_ERROR_ARGUMENT,
                "a payload has %d bytes, but the tile scheme takes 8 or 16 and the ring none",
                job->payload.size);
  if (job->fingerprint && (marker->scheme == RMK_SCHEME_RING || job->edition))
    return FAIL(RMK_ERROR_ARGUMENT, "a fingerprint is only for the tile scheme, and for edition 0");
  RMK_TRY(edition_rules(job, rules));
  RMK_TRY(analysis_check(marker, job, *rules));
  job->already_marked = false;
  job->existing = (rmk_payload){0};
  job->psnr = INFINITY;
  job->period = 0;
  return RMK_OK;
}

// Whether the job after `count` others needs an analysis that one of those is still to fill in.
static bool awaits_analysis(const rmk_embedding *jobs, size_t count) {
  const rmk_analysis *analysis = jobs[count].analysis;
  for (size_t i = 0; analysis && !analysis->marker && i < count; i++)
    if (jobs[i].analysis == analysis)
      return true;
  return false;
}

// Takes as many images as make a batch, from number *next on.
static rmk_status embed_batch(rmk_marker *marker, rmk_embedding *images, size_t count, size_t *next) {
  rmk_embedding jobs[MAX_BATCH_IMAGES + 1] = {0}; // with room for the first that does not fit
  image_batch batch = {0};
  for (; *next < count; ++*next) {
    rmk_embedding *job = &jobs[batch.count];
    const embedder_rules *rules;
    RMK_TRY(import_embedding(marker, element_of(images, *next), job, &rules));
    if (!has_room(marker, &batch, &job->image) || (batch.count && rules != batch.rules) ||
        awaits_analysis(jobs, batch.count))
      break;
    batch.rules = rules;
    add_image(&batch, &job->image, element_of(images, *next));
  }
  RMK_TRY(open_images(marker, &batch, TO_MARK));
  if (marker->scheme == RMK_SCHEME_RING)
    RMK_TRY(ring_scheme_embed(marker, jobs, batch.count));
  else
    RMK_TRY(tile_scheme_embed(marker, jobs, batch.count));
  for (size_t i = 0; i < batch.count; i++)
    RMK_TRY(struct_export(batch.owners[i], &jobs[i], sizeof *jobs));
  return RMK_OK;
}

rmk_status rmk_embed(rmk_marker *marker, rmk_embedding *images, size_t count) {
  if (!marker || (count && !images))
    return FAIL(RMK_ERROR_ARGUMENT, "marker or images is NULL");
  for (size_t i = 0; i < count; i++) { // so that a bad argument leaves every image as it was
    rmk_embedding job;
    const embedder_rules *rules;
    RMK_TRY(import_embedding(marker, element_of(images, i), &job, &rules));
  }
  for (size_t next = 0; next < count;)
    RMK_TRY(close_images(marker, embed_batch(marker, images, count, &next)));
  return RMK_OK;
}

// Also clears the caller's results.
static rmk_status import_detection(void *theirs, rmk_detection *job) {
  RMK_TRY(struct_import(job, sizeof *job, theirs));
  RMK_TRY(image_check(&job->image));
  if ((unsigned)job->search > RMK_SEARCH_DEEP)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no search %d", (int)job->search);
  *job = (rmk_detection){.image = job->image, .search = job->search, .locates = job->locates};
  return struct_export(theirs, job, sizeof *job);
}

static rmk_status detect_batch(rmk_marker *marker, rmk_detection *images, size_t count, size_t *next) {
  rmk_detection jobs[MAX_BATCH_IMAGES + 1];
  image_batch batch = {.rules = &current_rules};
  for (; *next < count; ++*next) {
    rmk_detection *job = &jobs[batch.count];
    void *owner = element_of(images, *next);
    RMK_TRY(import_detection(owner, job));
    if (!has_room(marker, &batch, &job->image))
      break;
    if (image_short_side(&job->image) >= MIN_SEARCHED_SIDE)
      add_image(&batch, &job->image, owner);
  }
  if (!batch.count)
    return RMK_OK;
  RMK_TRY(open_images(marker, &batch, TO_SEARCH));
  if (marker->scheme == RMK_SCHEME_RING)
    RMK_TRY(ring_scheme_detect(marker, jobs, batch.count));
  else
    RMK_TRY(tile_scheme_detect(marker, jobs, batch.count));
  for (size_t i = 0; i < batch.count; i++)
    RMK_TRY(struct_export(batch.owners[i], &jobs[i], sizeof *jobs));
  return RMK_OK;
}

rmk_status rmk_detect(rmk_marker *marker, rmk_detection *images, size_t count) {
  if (!marker || (count && !images))
    return FAIL(RMK_ERROR_ARGUMENT, "marker or images is NULL");
  for (size_t next = 0; next < count;)
    RMK_TRY(close_images(marker, detect_batch(marker, images, count, &next)));
  return RMK_OK;
}

static rmk_status find_every_tile(rmk_marker *marker, const rmk_detection *job, find_list *list) {
  image_batch batch = {.rules = &current_rules};
  add_image(&batch, &job->image, NULL);
  size_t crop_offset = batch.bytes;
  batch.bytes *= 2; // for a crop beside it
  RMK_TRY(open_images(marker, &batch, TO_SEARCH));
  void *pinned = marker->engine->traits.shares_memory ? NULL : (char *)marker->pinned.host + crop_offset;
  return every_mark_find(marker, job, pinned, list);
}

// The caller's other elements may be unset, and get the first one's size.
static rmk_status export_finds(const find_list *list, rmk_detection job, rmk_detection *finds) {
  job.score = list->best_miss;
  RMK_TRY(struct_export(finds, &job, sizeof job));
  for (size_t i = 0; i < list->count; i++) {
    memmove(element_of(finds, i), &finds->struct_size, sizeof finds->struct_size);
    RMK_TRY(struct_export(element_of(finds, i), &list->finds[i], sizeof *list->finds));
  }
  return RMK_OK;
}

rmk_status rmk_detect_all(rmk_marker *marker, rmk_detection *finds, size_t room, size_t *count) {
  if (!marker || !finds || !count)
    return FAIL(RMK_ERROR_ARGUMENT, "marker, finds or count is NULL");
  *count = 0;
  if (!room)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no room for a find");
  rmk_detection job;
  RMK_TRY(import_detection(finds, &job));
  if (marker->scheme == RMK_SCHEME_RING || image_short_side(&job.image) < MIN_SEARCHED_SIDE) {
    RMK_TRY(rmk_detect(marker, finds, 1));
    *count = finds->found ? 1 : 0;
    return RMK_OK;
  }
  find_list list = {.room = room};
  RMK_TRY(ALLOCATE(list.finds, room));
  rmk_status status = close_images(marker, find_every_tile(marker, &job, &list));
  if (status == RMK_OK)
    status = export_finds(&list, job, finds);
  if (status == RMK_OK)
    *count = list.count;
  free(list.finds);
  return status;
}

static rmk_status import_comparison(const rmk_marker *marker, rmk_comparison *theirs, rmk_comparison *job) {
  RMK_TRY(struct_import(job, sizeof *job, theirs));
  RMK_TRY(image_check(&job->leak));
  RMK_TRY(image_check(&job->original));
  if (marker->scheme == RMK_SCHEME_RING)
    return FAIL(RMK_ERROR_ARGUMENT, "a comparison is only for the tile scheme");
  if (job->fingerprint_count && (!job->fingerprints || !job->scores))
    return FAIL(RMK_ERROR_ARGUMENT, "fingerprints or scores is NULL");
  *job = (rmk_comparison){.leak = job->leak,
                          .original = job->original,
                          .fingerprints = job->fingerprints,
                          .fingerprint_count = job->fingerprint_count,
                          .scores = job->scores};
  for (size_t i = 0; i < job->fingerprint_count; i++)
    job->scores[i] = 0;
  return struct_export(theirs, job, sizeof *job);
}

static rmk_status compare(rmk_marker *marker, rmk_comparison *job) {
  image_batch batch = {.rules = &current_rules};
  add_image(&batch, &job->leak, NULL);
  add_image(&batch, &job->original, NULL);
  RMK_TRY(open_images(marker, &batch, TO_SEARCH));
  return comparison_run(marker, job);
}

rmk_status rmk_compare(rmk_marker *marker, rmk_comparison *comparison) {
  if (!marker || !comparison)
    return FAIL(RMK_ERROR_ARGUMENT, "marker or comparison is NULL");
  rmk_comparison job;
  RMK_TRY(import_comparison(marker, comparison, &job));
  if (image_short_side(&job.leak) < MIN_COMPARED_SIDE || image_short_side(&job.original) < MIN_COMPARED_SIDE)
    return RMK_OK;
  RMK_TRY(close_images(marker, compare(marker, &job)));
  return struct_export(comparison, &job, sizeof job);
}

static rmk_status count_features(rmk_marker *marker, const rmk_image *leak, const rmk_image *pictures,
                                 size_t count, size_t *counts) {
  image_batch batch = {.rules = &current_rules};
  add_image(&batch, leak, NULL);
  size_t picture_offset = batch.bytes;
  for (size_t i = 0; i < count; i++)
    batch.bytes = MAX(batch.bytes, picture_offset + pinned_bytes(&pictures[i]));
  RMK_TRY(open_images(marker, &batch, TO_SEARCH));
  void *pinned = marker->engine->traits.shares_memory ? NULL : (char *)marker->pinned.host + picture_offset;
  return comparison_count_features(marker, pictures, count, pinned, counts);
}

rmk_status rmk_count_shared_features(rmk_marker *marker, const rmk_image *leak, const rmk_image *pictures,
                                     size_t count, size_t *counts) {
  if (!marker || !leak || (count && (!pictures || !counts)))
    return FAIL(RMK_ERROR_ARGUMENT, "marker, leak, pictures or counts is NULL");
  RMK_TRY(image_check(leak));
  for (size_t i = 0; i < count; i++) {
    RMK_TRY(image_check(&pictures[i]));
    counts[i] = 0;
  }
  if (!count || image_short_side(leak) < MIN_COMPARED_SIDE)
    return RMK_OK;
  return close_images(marker, count_features(marker, leak, pictures, count, counts));
}
