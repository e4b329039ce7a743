// One file of a run, or one of the copies that it makes of a file.
#ifndef ARCHIVE_TASK_H
#define ARCHIVE_TASK_H

#include "archive/ledger/details.h"
#include "archive/recipients/folder_name.h"
#include "files/output.h"
#include "files/walk.h"
#include "image/file_report.h"

#define MAX_COMMITTED_TOGETHER 64 // each holds a descriptor

// What ranks send each other. It holds no pointer.
typedef struct {
  walk_entry file;
  size_t copy, copies; // of the file, which one worker makes in turn
  // The source has failed or been skipped, so this report stands for all the copies that are left.
  bool is_unfit;
  rmk_payload payload; // to embed
  char recipient[RECIPIENT_SIZE];
  char folder[FOLDER_NAME_SIZE]; // the recipient's own, or ""
  file_report report;
  file_details details;
} task_message;

// Starts zeroed.
typedef struct {
  task_message shared;
  bytes finds; // as details.h packs them; they follow the message
  char *output_path;
  output_file output; // written, but not yet committed, if its path is set
} file_task;

static inline bool task_is_last_of_file(const task_message *task) {
  return task->is_unfit || task->copy + 1 >= task->copies;
}

// Puts the records that some tasks have into the ledger, in one transaction. A failure becomes their outcome.
void tasks_record(ledger_file *ledger, task_message *const *tasks, size_t count);

// Commits the outputs that some tasks have, with one sync for each folder, and closes them. A failure becomes
// its task's outcome.
void tasks_commit(file_task *const *tasks, size_t count);

#endif
