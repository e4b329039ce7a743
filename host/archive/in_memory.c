// rmk_embed_files() and rmk_detect_files(): threads take a caller's files in turn.
#include "base/threads.h"
#include "image/embed.h"
#include "image/search.h"
#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
  rmk_file_marker *marker;
  const rmk_embed_options *how; // NULL for a search
  const rmk_detect_options *search;
  const rmk_file *files;
  size_t count;
  rmk_file_result **results; // each is the start of a file_report
  atomic_size_t next;
} file_batch;

void rmk_file_result_destroy(rmk_file_result *result) {
  if (result)
    free((void *)result->data);
  free(result);
}

// The caller's structs are as large as the first one says.
static rmk_status import_file(const file_batch *batch, size_t index, rmk_file *file) {
  RMK_TRY(struct_import(file, sizeof *file, (const char *)batch->files + index * batch->files->struct_size));
  if (file->size && !file->data)
    return FAIL(RMK_ERROR_ARGUMENT, "file %zu (from 0) has a size, but no data", index);
  rmk_payload given = file->payload;
  return batch->how ? embed_import_payload(batch->marker, &given, &file->payload) : RMK_OK;
}

static rmk_status do_file(const file_batch *batch, size_t index, file_job *job, file_report *report) {
  rmk_file file;
  RMK_TRY(import_file(batch, index, &file));
  const bytes original = {(unsigned char *)file.data, file.size, 0};
  if (!batch->how)
    return search_file(job, batch->search, &original, report);
  bytes marked = {0};
  rmk_status status = embed_bytes(job, batch->how, &file.payload, &original, &marked, report);
  if (status != RMK_OK)
    bytes_free(&marked);
  report->result.data = marked.data;
  report->result.size = marked.size;
  return status;
}

static void *take_files(void *context) {
  file_batch *batch = context;
  for (size_t index; (index = batch->next++) < batch->count;) {
    file_report *report = (file_report *)batch->results[index];
    file_job job = file_job_begin(batch->marker);
    file_report_settle(report, do_file(batch, index, &job, report));
    file_job_end(&job);
    report->result.reason = report->reason;
  }
  return NULL;
}

static rmk_status prepare(file_batch *batch) {
  for (size_t i = 0; i < batch->count; i++) {
    file_report *report;
    RMK_TRY(import_file(batch, i, &(rmk_file){0}));
    RMK_TRY(ALLOCATE(report, 1));
    batch->results[i] = &report->result;
  }
  return RMK_OK;
}

// `status` is that of the options.
static rmk_status run(file_batch *batch, rmk_status status) {
  for (size_t i = 0; batch->results && i < batch->count; i++)
    batch->results[i] = NULL;
  RMK_TRY(status);
  if (!batch->marker || (batch->count && (!batch->files || !batch->results)))
    return FAIL(RMK_ERROR_ARGUMENT, "marker, files or results is NULL");
  status = prepare(batch);
  for (size_t i = 0; status != RMK_OK && i < batch->count; i++) {
    rmk_file_result_destroy(batch->results[i]);
    batch->results[i] = NULL;
  }
  if (status != RMK_OK || !batch->count)
    return status;
  thread_group helpers;
  threads_start(&helpers, MIN(batch->marker->options.threads, batch->count) - 1, take_files, batch);
  take_files(batch);
  threads_join(&helpers);
  return RMK_OK;
}

rmk_status rmk_embed_files(rmk_file_marker *marker, const rmk_embed_options *options, const rmk_file *files,
                           size_t count, rmk_file_result **results) {
  rmk_embed_options how;
  return run(&(file_batch){marker, &how, NULL, files, count, results, 0},
             embed_import_options(options, &how));
}

rmk_status rmk_detect_files(rmk_file_marker *marker, const rmk_detect_options *options, const rmk_file *files,
                            size_t count, rmk_file_result **results) {
  rmk_detect_options how;
  return run(&(file_batch){marker, NULL, &how, files, count, results, 0},
             search_import_options(options, &how));
}
