// rmk_embed_files() and rmk_detect_files(): threads take a caller's files in turn.
#include "archive/ledger/lookup.h"
#include "archive/ledger/recording.h"
#include "base/threads.h"
#include "image/codecs/pixels.h"
#include "image/embed.h"
#include "image/given_file.h"
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

// What a caller's result is the start of.
typedef struct {
  file_report report;
  file_details details;
  bytes finds;
  detail_views views;
} whole_result;

typedef struct {
  rmk_file_marker *marker;
  const rmk_embed_options *how; // NULL for a search
  const rmk_detect_options *search;
  const rmk_file *files;
  size_t count;
  rmk_file_result **results;
  atomic_size_t next;
  ledger_file ledger;
  char warning[NOTE_SIZE]; // for each result, as there is nobody else to tell
} file_batch;

void rmk_file_result_destroy(rmk_file_result *result) {
  whole_result *whole = (whole_result *)result;
  if (!whole)
    return;
  free((void *)result->data);
  bytes_free(&whole->finds);
  details_release(&whole->views);
  free(whole);
}

static rmk_status import_file(const file_batch *batch, size_t index, rmk_file *file) {
  RMK_TRY(given_file_import(batch->files, index, file));
  if (file->pixels && batch->how && batch->how->format != RMK_FORMAT_SAME)
    return FAIL(RMK_ERROR_ARGUMENT,
                "file %zu (from 0): it is pixels, and a format is only for the bytes of files", index);
  rmk_payload given = file->payload;
  return batch->how ? embed_import_payload(batch->marker, &given, &file->payload) : RMK_OK;
}

static rmk_status mark_file(file_batch *batch, rmk_file *file, const bytes *original, file_job *job,
                            whole_result *result, bytes *marked) {
  const char *name = file->name ? file->name : "";
  file_details *details = &result->details;
  recorded_source facts = {.content = original};
  recording_start(job, batch->how, &batch->ledger, name, &facts, &file->payload, details);
  snprintf(details->record.path, sizeof details->record.path, "%s", name);
  const copy_marks marks = {file->payload, recording_fingerprint(details)};
  RMK_TRY(embed_bytes(job, batch->how, &marks, original, marked, &result->report));
  RMK_TRY(recording_finish(job, batch->how, &batch->ledger, &facts, marked, details));
  return details->is_unrecorded ? ledger_add(&batch->ledger, &(const ledger_record *){&details->record}, 1)
                                : RMK_OK;
}

static rmk_status do_content(file_batch *batch, rmk_file *file, const bytes *original, file_job *job,
                             whole_result *result) {
  if (!batch->how)
    return lookup_search(job, batch->search, &batch->ledger, original, &result->report, &result->details,
                         &result->finds);
  bytes marked = {0};
  rmk_status status = mark_file(batch, file, original, job, result, &marked);
  if (status != RMK_OK)
    bytes_free(&marked);
  result->report.result.data = marked.data;
  result->report.result.size = marked.size;
  return status;
}

static rmk_status do_file(file_batch *batch, size_t index, file_job *job, whole_result *result) {
  rmk_file file;
  RMK_TRY(import_file(batch, index, &file));
  if (!file.pixels) {
    const bytes content = {.data = (unsigned char *)file.data, .size = file.size};
    return do_content(batch, &file, &content, job, result);
  }
  bytes packed = {0};
  job->pixel_format = file.pixels;
  rmk_status status = pixels_pack(file.pixels, &packed);
  if (status == RMK_OK)
    status = do_content(batch, &file, &packed, job, result);
  bytes_free(&packed);
  return status;
}

static void *take_files(void *context) {
  file_batch *batch = context;
  for (size_t index; (index = batch->next++) < batch->count;) {
    whole_result *result = (whole_result *)batch->results[index];
    file_job job = file_job_begin(batch->marker);
    rmk_status status = do_file(batch, index, &job, result);
    file_job_end(&job);
    if (status == RMK_OK)
      status = details_export(&result->details, &result->finds, &result->views, &result->report.result);
    if (status == RMK_OK && *batch->warning)
      note_add(result->report.reason, "%s", batch->warning);
    file_report_settle(&result->report, status);
    result->report.result.reason = result->report.reason;
  }
  return NULL;
}

static rmk_status prepare(file_batch *batch) {
  for (size_t i = 0; i < batch->count; i++) {
    whole_result *result;
    RMK_TRY(import_file(batch, i, &(rmk_file){0}));
    RMK_TRY(ALLOCATE(result, 1));
    batch->results[i] = &result->report.result;
  }
  return RMK_OK;
}

static rmk_status check(file_batch *batch) {
  for (size_t i = 0; batch->results && i < batch->count; i++)
    batch->results[i] = NULL;
  if (!batch->marker || (batch->count && (!batch->files || !batch->results)))
    return FAIL(RMK_ERROR_ARGUMENT, "marker, files or results is NULL");
  return RMK_OK;
}

// `status` is that of opening the ledger.
static rmk_status run(file_batch *batch, rmk_status status) {
  if (status == RMK_OK)
    status = prepare(batch);
  for (size_t i = 0; status != RMK_OK && i < batch->count; i++) {
    rmk_file_result_destroy(batch->results[i]);
    batch->results[i] = NULL;
  }
  if (status == RMK_OK && batch->count) {
    thread_group helpers;
    threads_start(&helpers, MIN(batch->marker->options.threads, batch->count) - 1, take_files, batch);
    take_files(batch);
    threads_join(&helpers);
  }
  ledger_close(&batch->ledger);
  return status;
}

rmk_status rmk_embed_files(rmk_file_marker *marker, const rmk_embed_options *options, const rmk_file *files,
                           size_t count, rmk_file_result **results) {
  rmk_embed_options how;
  file_batch batch = {.marker = marker, .how = &how, .files = files, .count = count, .results = results};
  RMK_TRY(check(&batch));
  RMK_TRY(embed_import_options(options, &how));
  return run(&batch, recording_open(marker, &how, &batch.ledger, batch.warning));
}

rmk_status rmk_detect_files(rmk_file_marker *marker, const rmk_detect_options *options, const rmk_file *files,
                            size_t count, rmk_file_result **results) {
  rmk_detect_options how;
  file_batch batch = {.marker = marker, .search = &how, .files = files, .count = count, .results = results};
  RMK_TRY(check(&batch));
  return run(&batch, lookup_open(marker, options, &how, &batch.ledger, batch.warning));
}
