// One file of a run.
#ifndef ARCHIVE_TASK_H
#define ARCHIVE_TASK_H

#include "archive/ledger/details.h"
#include "archive/walk.h"
#include "files/output.h"
#include "image/file_report.h"

#define MAX_COMMITTED_TOGETHER 64 // each holds a descriptor

// What ranks send each other. It holds no pointer.
typedef struct {
  walk_entry file;
  rmk_payload payload; // to embed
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

// Puts the records that some tasks have into the ledger, in one transaction. A failure becomes their outcome.
void tasks_record(ledger_file *ledger, task_message *const *tasks, size_t count);

// Commits the outputs that some tasks have, with one sync for each folder, and closes them. A failure becomes
// its task's outcome.
void tasks_commit(file_task *const *tasks, size_t count);

#endif
