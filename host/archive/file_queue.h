// Hands out the files of a walk to whoever is free, commits their outputs in batches, and reports their
// results in the walk's order.
#ifndef ARCHIVE_FILE_QUEUE_H
#define ARCHIVE_FILE_QUEUE_H

#include "archive/task.h"
#include <pthread.h>
#include <ringmark/archive.h>

// Each is called for one task at a time.
typedef struct {
  size_t (*count_copies)(void *context, const walk_entry *file); // may be NULL, for one
  rmk_status (*assign)(void *context, task_message *task);       // may be NULL
  bool (*report)(void *context, const file_task *task);          // false stops the run
  void *context;
  ledger_file *ledger; // for the tasks' records, if they have any
} file_hooks;

typedef struct {
  walk files;
  file_hooks hooks;
  const rmk_folder_options *options; // for its on_progress
  size_t done, total;
  pthread_mutex_t lock;
  pthread_cond_t changed;
  struct queued_task *oldest, *newest; // taken, and not yet reported
  size_t uncommitted;                  // of those, the ones that are finished
  bool is_closed;                      // nothing more is handed out
  rmk_status status;
} file_queue;

file_queue file_queue_start(walk files, file_hooks hooks, const rmk_folder_options *options);

// Any thread may call this, with the task that it has finished, or at first with NULL. It gives the next copy
// of the same file if there is one, and NULL at the end. It waits while the disk is far behind.
file_task *file_queue_next(file_queue *queue, file_task *finished);

// One thread calls this. It commits and reports until every task is done.
void file_queue_report_all(file_queue *queue);

// Whether every file was handed out.
rmk_status file_queue_end(file_queue *queue);

#endif
