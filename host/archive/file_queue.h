// Hands out the files of a walk to whoever is free, and reports their results in the walk's order.
#ifndef ARCHIVE_FILE_QUEUE_H
#define ARCHIVE_FILE_QUEUE_H

#include "archive/walk.h"
#include "cli/progress.h"
#include <pthread.h>
#include <ringmark/mark.h>

// One file's work and its result. It holds no pointer, so that it can go to another rank.
typedef struct {
  walk_entry file;     // its status becomes that of the work; RMK_ERROR_UNSUPPORTED means skipped
  rmk_payload payload; // to embed
  char reason[MESSAGE_SIZE];
  bool was_done;           // skipped, because the output was already right
  double psnr, strength;   // of a mark that was made
  rmk_detection detection; // without its image
} file_task;

// Both are called for one task at a time.
typedef struct {
  rmk_status (*assign)(void *context, file_task *task); // may be NULL
  void (*report)(void *context, const file_task *task, progress *bar);
  void *context;
} file_hooks;

typedef struct {
  walk files;
  file_hooks hooks;
  progress bar;
  pthread_mutex_t lock;
  struct queued_task *oldest, *newest; // taken, and not yet reported
  rmk_status status;
} file_queue;

file_queue file_queue_start(walk files, file_hooks hooks);
// Whether every file was handed out.
rmk_status file_queue_end(file_queue *queue);

// Any thread may call these. Taking gives NULL at the end.
file_task *file_queue_take(file_queue *queue);
void file_queue_finish(file_queue *queue, file_task *task);

// Records a status, with this thread's message if it is a failure.
void file_task_settle(file_task *task, rmk_status status);

#endif
