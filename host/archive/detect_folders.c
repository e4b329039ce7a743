// rmk_detect_folders().
#include "archive/ledger/lookup.h"
#include "archive/workers.h"
#include "base/ranks.h"

typedef struct {
  folder_run run;
  rmk_detect_options how;
  ledger_file ledger;
} detect_run;

static rmk_status detect_file(void *context, source_file *source, file_task *task) {
  detect_run *work = context;
  task_message *message = &task->shared;
  RMK_TRY(source_file_open(work->run.marker, message->file.path, source));
  return lookup_search(&source->job, &work->how, &work->ledger, &source->content, &message->report,
                       &message->details, &task->finds);
}

static bool report(void *work, const file_task *task) {
  return folder_run_report(&((detect_run *)work)->run, task, NULL);
}

rmk_status rmk_detect_folders(rmk_file_marker *marker, const char *const *paths, size_t count,
                              const rmk_detect_options *how, const rmk_folder_options *options) {
  detect_run work = {0};
  RMK_TRY(folder_run_import(marker, options, &work.run));
  for (size_t i = 0; i < count; i++)
    if (!paths || !paths[i])
      return FAIL(RMK_ERROR_ARGUMENT, "path %zu (from 0) is NULL", i);
  char warning[NOTE_SIZE];
  rmk_status status =
      ranks_agree(&work.run.cluster, lookup_open(marker, how, &work.how, &work.ledger, warning));
  if (status == RMK_OK && *warning)
    folder_run_note(&work.run, "%s", warning);
  if (status == RMK_OK)
    status = workers_run(&work.run, (walk){.roots = paths, .root_count = count},
                         (file_hooks){.report = report, .context = &work}, detect_file);
  ledger_close(&work.ledger);
  return status;
}
