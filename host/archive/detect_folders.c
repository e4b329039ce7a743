// rmk_detect_folders().
#include "archive/image_file.h"
#include "archive/workers.h"
#include "image/search.h"

static rmk_status detect_file(const void *unused, file_job *job, file_task *task) {
  (void)unused;
  bytes file;
  RMK_TRY(image_file_read(task->shared.file.path, &file));
  rmk_status status = search_file(job, &file, &task->shared.report);
  bytes_free(&file);
  return status;
}

static bool report(void *run, const task_message *task) { return folder_run_report(run, task, NULL); }

rmk_status rmk_detect_folders(rmk_file_marker *marker, const char *const *paths, size_t count,
                              const rmk_detect_options *how, const rmk_folder_options *options) {
  folder_run run;
  rmk_detect_options ours;
  RMK_TRY(folder_run_import(marker, options, &run));
  RMK_TRY(struct_import(&ours, sizeof ours, how));
  for (size_t i = 0; i < count; i++)
    if (!paths || !paths[i])
      return FAIL(RMK_ERROR_ARGUMENT, "path %zu (from 0) is NULL", i);
  return workers_run(&run, (walk){.roots = paths, .root_count = count},
                     (file_hooks){.report = report, .context = &run}, detect_file);
}
