#include "archive/task.h"

#include <stdlib.h>

static bool awaits_record(const task_message *task) {
  rmk_outcome outcome = task->report.result.outcome;
  return task->details.is_unrecorded && (outcome == RMK_OUTCOME_MARKED || outcome == RMK_OUTCOME_FINISHED);
}

void tasks_record(ledger_file *ledger, task_message *const *tasks, size_t count) {
  const ledger_record *records[MAX_COMMITTED_TOGETHER];
  size_t taken = 0;
  for (size_t i = 0; i < count; i++)
    if (awaits_record(tasks[i]))
      records[taken++] = &tasks[i]->details.record;
  rmk_status status = taken ? ledger_add(ledger, records, taken) : RMK_OK;
  for (size_t i = 0; i < count; i++) {
    if (awaits_record(tasks[i]))
      file_report_settle(&tasks[i]->report, status);
    tasks[i]->details.is_unrecorded = false;
  }
}

static bool is_pending(const file_task *task) {
  return task->output.path && task->shared.report.result.outcome == RMK_OUTCOME_MARKED;
}

// A file's data is on disk before it has its name, so that a power cut never leaves half of one in another's
// place.
void tasks_commit(file_task *const *tasks, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (is_pending(tasks[i]))
      file_report_settle(&tasks[i]->shared.report, output_flush(&tasks[i]->output));
  for (size_t i = 0; i < count; i++)
    if (is_pending(tasks[i]))
      file_report_settle(&tasks[i]->shared.report, output_place(&tasks[i]->output));
  const char *synced = "";
  for (size_t i = 0; i < count; i++)
    if (is_pending(tasks[i]) && !paths_share_a_folder(synced, tasks[i]->output_path)) {
      file_report_settle(&tasks[i]->shared.report, file_sync_parent(tasks[i]->output_path));
      synced = is_pending(tasks[i]) ? tasks[i]->output_path : "";
    }
  for (size_t i = 0; i < count; i++) {
    output_close(&tasks[i]->output);
    free(tasks[i]->output_path);
    tasks[i]->output_path = NULL;
  }
}
