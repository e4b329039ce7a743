#include "archive/trace/inquiry.h"

#include "archive/ledger/digest.h"
#include "archive/trace/examination.h"
#include "archive/trace/recognition.h"
#include "image/formats.h"
#include "image/thumbnail.h"
#include <ringmark/compare.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RANKED_PIXELS 40000 // of the small copy of a frame that its sketches are made of
#define WELL_EXPLAINED 0.5  // of a frame

// Correlations of sketches.
#define MIN_WHOLE_SCORE 0.55F
#define SURE_WHOLE_SCORE 0.8F // from which a missing original is a failure
#define TWIN_MARGIN 0.04F     // within which another picture may be the same photo, saved again
#define MAX_WHOLE_TRIES 8

#define MAX_MARKED_TRIES 4 // records of a payload
#define FIRST_SCREENED 24  // thumbnails
#define MAX_SCREENED 400
#define SURE_SHARED_FEATURES 12 // from which a missing original is a failure

typedef struct {
  trace_run *run;
  leak_frame frame;
  size_t earlier_originals; // that the frames before this one have
  brightness_table small;
  picture_ranking ranking;
  char (*tried)[DIGEST_TEXT_SIZE];
  size_t tried_count, tried_capacity;
  char note[NOTE_SIZE];
  char absence[MESSAGE_SIZE]; // why the first original that the leak surely shows is not to be had
} inquiry;

static bool has_original(const inquiry *work) {
  return work->frame.found->original_count > work->earlier_originals;
}
static bool has_readings_left(const inquiry *work) { return work->frame.found->reading_count < MAX_READINGS; }
static bool is_open(const inquiry *work) {
  return work->frame.explained < WELL_EXPLAINED && has_readings_left(work);
}

static rmk_status try_source(inquiry *work, const char *sha256, bool is_sure) {
  for (size_t i = 0; i < work->tried_count; i++)
    if (strcmp(work->tried[i], sha256) == 0)
      return RMK_OK;
  if (!*sha256)
    return RMK_OK;
  original_file original = {0};
  rmk_status status = originals_find(&work->run->originals, sha256, &original);
  if (status == SKIPPED && is_sure && !*work->absence)
    snprintf(work->absence, sizeof work->absence, "%s", rmk_error_message());
  if (status == RMK_OK)
    status = RESERVE(work->tried, work->tried_capacity, work->tried_count + 1);
  if (status == RMK_OK) {
    memcpy(work->tried[work->tried_count++], sha256, DIGEST_TEXT_SIZE);
    status = examination_run(&work->frame, &original);
  }
  bytes_free(&original.content);
  return status == SKIPPED ? RMK_OK : status;
}

static rmk_status try_picture(inquiry *work, const ranked_picture *ranked, bool is_sure) {
  char sha256[DIGEST_TEXT_SIZE];
  RMK_TRY(pictures_digest_of(&work->run->ledger, ranked->number, sha256));
  return try_source(work, sha256, is_sure);
}

static rmk_status try_whole_frames(inquiry *work) {
  picture small;
  rmk_status status = thumbnail_shrink(&work->frame.leak, RANKED_PIXELS, &small);
  free(work->small.sums);
  work->small.sums = NULL;
  if (status == RMK_OK)
    status = brightness_table_make(&small, &work->small);
  format_release(&small);
  RMK_TRY(status);
  RMK_TRY(
      recognition_rank_whole(work->run->pictures, work->run->picture_count, &work->small, &work->ranking));
  const ranked_picture *all = work->ranking.all;
  for (size_t i = 0; i < MIN(work->ranking.count, MAX_WHOLE_TRIES) && all[i].score >= MIN_WHOLE_SCORE; i++)
    if (all[i].score >= all->score - TWIN_MARGIN || (is_open(work) && !*work->absence))
      RMK_TRY(try_picture(work, &all[i], all[i].score >= SURE_WHOLE_SCORE));
  return RMK_OK;
}

static rmk_status try_marked(inquiry *work) {
  rmk_detection mark = {.struct_size = sizeof mark, .image = work->frame.leak.planes[0]};
  ledger_record record = {.number = INT64_MAX};
  RMK_TRY(batcher_detect(work->frame.job->device, &mark));
  for (size_t i = 0; mark.found && i < MAX_MARKED_TRIES && is_open(work); i++) {
    RMK_TRY(ledger_next_older(&work->run->ledger, &mark.payload, NULL, &record));
    if (!record.number)
      break;
    bool is_in_others;
    RMK_TRY(ledger_has_other_source(&work->run->ledger, &record, &is_in_others));
    RMK_TRY(try_source(work, record.source_sha256, !is_in_others));
  }
  if (mark.found && !work->frame.found->suspect_count)
    note_add(work->note, "it still bears a mark, which 'ringmark detect' reads");
  return RMK_OK;
}

static rmk_status try_thumbnails(inquiry *work, size_t first, size_t end) {
  size_t count = MIN(end, work->ranking.count) - MIN(first, work->ranking.count);
  if (!count)
    return RMK_OK;
  ranked_picture *some = work->ranking.all + first;
  RMK_TRY(recognition_count_features(&work->run->ledger, work->frame.job->device, &work->frame.leak, some,
                                     count));
  for (size_t i = 0; i < count && some[i].score >= RMK_MIN_SHARED_FEATURES && is_open(work); i++)
    RMK_TRY(try_picture(work, &some[i], some[i].score >= SURE_SHARED_FEATURES));
  return RMK_OK;
}

static rmk_status try_parts(inquiry *work) {
  RMK_TRY(
      recognition_rank_parts(work->run->pictures, work->run->picture_count, &work->small, &work->ranking));
  if (!work->ranking.count)
    return RMK_OK;
  ranked_picture likeliest = work->ranking.all[0]; // is tried anyway, since a smooth picture has no features
  RMK_TRY(try_thumbnails(work, 0, FIRST_SCREENED));
  if (!has_original(work) && likeliest.score >= MIN_WHOLE_SCORE)
    RMK_TRY(try_picture(work, &likeliest, false));
  return has_original(work) ? RMK_OK : try_thumbnails(work, FIRST_SCREENED, MAX_SCREENED);
}

static rmk_status try_folder(inquiry *work) {
  original_store *store = &work->run->originals;
  for (size_t i = 0; i < store->entry_count && !has_original(work) && has_readings_left(work); i++) {
    char sha256[DIGEST_TEXT_SIZE];
    RMK_TRY(originals_recorded_digest(store, i, sha256));
    RMK_TRY(try_source(work, sha256, false));
  }
  return RMK_OK;
}

static rmk_status trace_frame(inquiry *work) {
  rmk_status (*const steps[])(inquiry *) = {try_whole_frames, try_marked, try_parts, try_folder};
  const original_file *given = &work->run->originals.given;
  if (*given->sha256)
    return examination_run(&work->frame, given);
  work->frame.explained = 0;
  work->tried_count = 0;
  work->earlier_originals = work->frame.found->original_count;
  for (size_t i = 0; i < COUNT_OF(steps) && is_open(work); i++)
    RMK_TRY(steps[i](work));
  return RMK_OK;
}

// A frame that cannot be decoded is passed over, unless all are so.
static rmk_status trace_frames(inquiry *work, const bytes *leak) {
  picture *image = &work->frame.leak;
  bool has_next = true, has_traced = false;
  rmk_status status = RMK_OK;
  for (unsigned index = 0; has_next && index < RMK_MOST_FRAMES && has_readings_left(work); index++) {
    format_release(image);
    status = thumbnail_decode(work->frame.job, leak, index, 0, image);
    has_next = image->has_next_frame;
    work->frame.frame = index || has_next ? index + 1 : 0;
    if (status == RMK_OK) {
      has_traced = true;
      if (*image->note)
        note_add(work->note, "%s", image->note);
      RMK_TRY(trace_frame(work));
    } else if (status == RMK_ERROR_FORMAT || status == RMK_ERROR_RANGE || status == SKIPPED) {
      note_add(work->note, "frame %u was not traced: %s", index + 1, rmk_error_message());
    } else {
      return status;
    }
  }
  if (!has_readings_left(work))
    note_add(work->note, "the trace ended at %d comparisons, and there may be more pictures in it",
             MAX_READINGS);
  else if (has_next)
    note_add(work->note, "only its first %d frames were traced", RMK_MOST_FRAMES);
  return has_traced ? RMK_OK : status;
}

static const char *why_nobody(const inquiry *work) {
  const original_store *store = &work->run->originals;
  if (work->frame.found->original_count)
    return "no recipient's mark can be read in it";
  if (*store->given.sha256)
    return "it could not be registered to the original that was given: it shows another picture, or too "
           "little detail of this one";
  return store->folder ? "it shows no recorded picture that could be recognised"
                       : "it shows no recorded picture that could be recognised: for a small part of one, "
                         "give --original";
}

// A missing original may be why nobody is named, so that is never passed off as a clean result.
static rmk_status conclude(const inquiry *work) {
  findings *found = work->frame.found;
  char *reason = found->reason;
  if (!found->suspect_count && *work->absence)
    return FAIL(RMK_ERROR_IO, "%s%s%s", work->absence, *work->note ? "; " : "", work->note);
  const char *const parts[] = {found->suspect_count ? "" : why_nobody(work), work->absence, work->note};
  for (size_t i = 0; i < COUNT_OF(parts); i++)
    append(reason, sizeof found->reason, "%s%s", *reason && *parts[i] ? "; " : "", parts[i]);
  return RMK_OK;
}

rmk_status inquiry_run(trace_run *run, const bytes *leak, const rmk_image *pixel_format, findings *found) {
  file_job job = file_job_begin(run->marker);
  job.pixel_format = pixel_format;
  inquiry work = {.run = run,
                  .frame = {.job = &job,
                            .ledger = &run->ledger,
                            .makes_previews = run->options.makes_previews,
                            .found = found}};
  digest_in_hex(pixel_format, leak, found->sha256);
  rmk_status status = trace_frames(&work, leak);
  if (status == RMK_OK)
    status = conclude(&work);
  format_release(&work.frame.leak);
  free(work.small.sums);
  free(work.ranking.all);
  free(work.tried);
  file_job_end(&job);
  return status;
}
