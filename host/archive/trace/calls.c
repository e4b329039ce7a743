// rmk_trace_files() and rmk_trace_folders(). They take one leak at a time, since each keeps the device busy.
#include "archive/image_file.h"
#include "archive/ledger/lookup.h"
#include "archive/trace/inquiry.h"
#include "files/walk.h"
#include "image/codecs/pixels.h"
#include "image/given_file.h"
#include <stdlib.h>

static void tell(const trace_run *run, const char *text) {
  if (*text && run->options.on_note)
    run->options.on_note(run->options.context, text);
}

// Always follow with close_run().
static rmk_status open_run(rmk_file_marker *marker, const rmk_trace_options *theirs, trace_run *run) {
  const rmk_trace_options *options = &run->options;
  rmk_file given;
  char warning[NOTE_SIZE] = "";
  run->marker = marker;
  RMK_TRY(struct_import(&run->options, sizeof run->options, theirs));
  if (!marker || !options->ledger)
    return FAIL(RMK_ERROR_ARGUMENT, "marker or the ledger is NULL");
  if (options->original_file && given_file_import(options->original_file, 0, &given) != RMK_OK)
    return FAIL(RMK_ERROR_ARGUMENT, "original_file: %s", rmk_error_message());
  RMK_TRY(lookup_open_ledger(marker, options->ledger, LEDGER_TO_TRACE, &run->ledger, warning));
  tell(run, warning);
  RMK_TRY(originals_open(&run->ledger, options->original, options->original_file ? &given : NULL,
                         &run->originals));
  return *run->originals.given.sha256 ? RMK_OK
                                      : pictures_load(&run->ledger, &run->pictures, &run->picture_count);
}

static rmk_status close_run(trace_run *run, rmk_status status) {
  free(run->pictures);
  originals_close(&run->originals);
  ledger_close(&run->ledger);
  return status;
}

static rmk_status trace_given(trace_run *run, const rmk_file *leaks, size_t index, findings *found) {
  rmk_file leak;
  RMK_TRY(given_file_import(leaks, index, &leak));
  if (!leak.pixels)
    return inquiry_run(run, &(bytes){.data = (unsigned char *)leak.data, .size = leak.size}, NULL, found);
  bytes packed = {0};
  rmk_status status = pixels_pack(leak.pixels, &packed);
  if (status == RMK_OK)
    status = inquiry_run(run, &packed, leak.pixels, found);
  bytes_free(&packed);
  return status;
}

static rmk_status trace_all_given(trace_run *run, const rmk_file *leaks, size_t count,
                                  rmk_trace_result **results) {
  for (size_t i = 0; i < count; i++) {
    findings *found;
    RMK_TRY(ALLOCATE(found, 1));
    results[i] = &found->result;
    findings_settle(found, trace_given(run, leaks, i, found));
  }
  return RMK_OK;
}

rmk_status rmk_trace_files(rmk_file_marker *marker, const rmk_trace_options *options, const rmk_file *leaks,
                           size_t count, rmk_trace_result **results) {
  for (size_t i = 0; results && i < count; i++)
    results[i] = NULL;
  if (count && (!leaks || !results))
    return FAIL(RMK_ERROR_ARGUMENT, "leaks or results is NULL");
  for (size_t i = 0; i < count; i++)
    RMK_TRY(given_file_import(leaks, i, &(rmk_file){0}));
  trace_run run = {0};
  rmk_status status = open_run(marker, options, &run);
  if (status == RMK_OK)
    status = trace_all_given(&run, leaks, count, results);
  for (size_t i = 0; status != RMK_OK && i < count; i++) {
    rmk_trace_result_destroy(results[i]);
    results[i] = NULL;
  }
  return close_run(&run, status);
}

static rmk_status trace_path(trace_run *run, const walk_entry *file, findings *found) {
  bytes leak = {0};
  RMK_TRY(file->status);
  rmk_status status = image_file_read(file->path, &leak);
  if (status == RMK_OK)
    status = inquiry_run(run, &leak, NULL, found);
  bytes_free(&leak);
  return status;
}

static rmk_status trace_and_report(trace_run *run, const walk_entry *file) {
  findings *found;
  RMK_TRY(ALLOCATE(found, 1));
  findings_settle(found, trace_path(run, file, found));
  found->result.path = file->path;
  found->result.is_named = !file->relative;
  bool goes_on = !run->options.on_result || run->options.on_result(run->options.context, &found->result);
  rmk_trace_result_destroy(&found->result);
  return goes_on ? RMK_OK : FAIL(RMK_ERROR_STOPPED, "the run was stopped");
}

rmk_status rmk_trace_folders(rmk_file_marker *marker, const char *const *paths, size_t count,
                             const rmk_trace_options *options) {
  for (size_t i = 0; i < count; i++)
    if (!paths || !paths[i])
      return FAIL(RMK_ERROR_ARGUMENT, "path %zu (from 0) is NULL", i);
  trace_run run = {0};
  walk files = {.roots = paths, .root_count = count};
  rmk_status status = open_run(marker, options, &run);
  for (walk_entry file; status == RMK_OK && walk_next(&files, &file);)
    status = trace_and_report(&run, &file);
  walk_end(&files);
  return close_run(&run, status);
}
