#include "archive/trace/examination.h"

#include "archive/ledger/pictures.h"
#include "archive/trace/accusation.h"
#include "archive/trace/previews.h"
#include "image/formats.h"
#include "image/thumbnail.h"
#include "image/upright.h"
#include <stdlib.h>
#include <string.h>

// With less, and no suspect to bear it out, the leak may be another picture of the same scene.
#define MIN_REPORTED_LIKENESS 0.5

// A source that lies on its side is marked as it lies, unless a conversion has turned it upright.
enum { AS_STORED, UPRIGHT, WAYS };

typedef struct {
  leak_frame *frame;
  const original_file *file;
  picture original;
  copy_list lists[WAYS];
  double *scores;
} examination;

// A record's thumbnail lies as its copy does.
static rmk_status way_of(const ledger_record *record, size_t *way) {
  picture thumbnail;
  rmk_status status = pictures_decode_thumbnail(record->thumbnail, record->thumbnail_size, &thumbnail);
  *way = status == RMK_OK && thumbnail.orientation <= 1 ? UPRIGHT : AS_STORED;
  format_release(&thumbnail);
  return status == RMK_ERROR_MEMORY ? status : RMK_OK;
}

static rmk_status list_copies(examination *work) {
  ledger_record record = {.number = INT64_MAX};
  unsigned char judged[THUMBNAIL_BYTES] = {0}; // the latest thumbnail, which most records share
  size_t way = AS_STORED;
  for (;;) {
    memcpy(record.source_sha256, work->file->sha256, DIGEST_TEXT_SIZE);
    RMK_TRY(ledger_next_older_of_source(work->frame->ledger, &record));
    if (!record.number)
      return RMK_OK;
    if (work->original.orientation > 1 && memcmp(judged, record.thumbnail, record.thumbnail_size) != 0) {
      RMK_TRY(way_of(&record, &way));
      memcpy(judged, record.thumbnail, record.thumbnail_size);
    }
    RMK_TRY(copy_list_add(&work->lists[way], &record));
  }
}

static rmk_status compare_on_device(rmk_marker *marker, void *comparison) {
  return rmk_compare(marker, comparison);
}

static rmk_status keep_original(examination *work, const rmk_comparison *compared, found_original *kept) {
  leak_frame *frame = work->frame;
  const rmk_image *ours = &compared->original, *theirs = &compared->leak;
  memcpy(kept->path, work->file->path, sizeof kept->path);
  memcpy(kept->sha256, work->file->sha256, sizeof kept->sha256);
  frame->found->original_count++;
  frame->explained += compared->coverage * compared->scale * compared->scale *
                      (double)(ours->width * ours->height) / (double)(theirs->width * theirs->height);
  return frame->makes_previews ? previews_make(&work->original, &frame->leak, compared, kept->previews)
                               : RMK_OK;
}

static rmk_status read_marks(examination *work, const copy_list *list) {
  leak_frame *frame = work->frame;
  findings *found = frame->found;
  if (!list->count || found->reading_count == MAX_READINGS)
    return RMK_OK;
  free(work->scores);
  RMK_TRY(ALLOCATE(work->scores, list->fingerprint_count));
  rmk_comparison compared = {.struct_size = sizeof compared,
                             .leak = frame->leak.planes[0],
                             .original = work->original.planes[0],
                             .fingerprints = list->fingerprints,
                             .fingerprint_count = list->fingerprint_count,
                             .scores = work->scores};
  RMK_TRY(batcher_call(frame->job->device, compare_on_device, &compared));
  if (!compared.registered)
    return RMK_OK;
  found->reading_count++;
  found_original *kept = &found->originals[found->original_count];
  *kept = (found_original){.shown = {.frame = frame->frame,
                                     .likeness = compared.likeness,
                                     .coverage = compared.coverage,
                                     .rotation = compared.rotation,
                                     .scale = compared.scale,
                                     .mirrored = compared.mirrored}};
  RMK_TRY(accusation_make(frame->ledger, &frame->job->marker->key, list, &compared, kept, found));
  bool is_shown = kept->suspect_count || compared.likeness >= MIN_REPORTED_LIKENESS;
  return is_shown ? keep_original(work, &compared, kept) : RMK_OK;
}

static rmk_status decode_original(examination *work) {
  file_job *job = work->frame->job;
  const rmk_image *of_leak = job->pixel_format;
  job->pixel_format = work->file->pixel_format;
  rmk_status status = thumbnail_decode(job, &work->file->content, 0, 0, &work->original);
  job->pixel_format = of_leak;
  if (status != RMK_OK)
    return FAIL(status == SKIPPED ? RMK_ERROR_UNSUPPORTED : status, "its original %s: %s", work->file->path,
                rmk_error_message());
  return RMK_OK;
}

static rmk_status examine(examination *work) {
  RMK_TRY(decode_original(work));
  RMK_TRY(list_copies(work));
  RMK_TRY(read_marks(work, &work->lists[AS_STORED]));
  if (!work->lists[UPRIGHT].count)
    return RMK_OK;
  rmk_image upright;
  RMK_TRY(upright_pixels(&work->original, RMK_RGB, 8, &upright));
  format_release(&work->original);
  work->original = (picture){.planes = {upright}, .pixels = upright.pixels};
  return read_marks(work, &work->lists[UPRIGHT]);
}

rmk_status examination_run(leak_frame *frame, const original_file *original) {
  examination work = {.frame = frame, .file = original};
  rmk_status status = examine(&work);
  format_release(&work.original);
  for (size_t way = 0; way < WAYS; way++)
    copy_list_release(&work.lists[way]);
  free(work.scores);
  return status;
}
