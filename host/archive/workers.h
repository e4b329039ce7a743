// The threads, and in a cluster the ranks, that work through the files of a walk.
#ifndef ARCHIVE_WORKERS_H
#define ARCHIVE_WORKERS_H

#include "archive/file_queue.h"
#include "archive/source_file.h"

// A caller's options for a run.
typedef struct {
  rmk_file_marker *marker;
  rmk_folder_options options;
  rmk_cluster cluster; // of one rank, if the options have none
} folder_run;

rmk_status folder_run_import(rmk_file_marker *marker, const rmk_folder_options *options, folder_run *run);

// Tells the caller something, on rank 0 alone.
PRINTF_LIKE(2) void folder_run_note(const folder_run *run, const char *format, ...);

// Gives a task's result to the caller, and says whether to go on.
bool folder_run_report(const folder_run *run, const file_task *task, const char *output_path);

// Gets the hooks' context, and runs on many threads at once. For a file's first copy it opens the source,
// which then stays open for the others.
typedef rmk_status file_work(void *context, source_file *source, file_task *task);

// Every rank calls this; only rank 0 walks and reports.
rmk_status workers_run(const folder_run *run, walk files, file_hooks hooks, file_work *work);

#endif
