#include "archive/file_queue.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct queued_task {
  file_task task;
  struct queued_task *next;
  bool finished;
} queued_task;

void file_task_settle(file_task *task, rmk_status status) {
  task->file.status = status;
  if (status != RMK_OK)
    snprintf(task->reason, sizeof task->reason, "%s", rmk_error_message());
}

static size_t count_files(walk files) {
  walk_entry entry;
  size_t count = 0;
  while (walk_next(&files, &entry))
    count++;
  return count;
}

file_queue file_queue_start(walk files, file_hooks hooks) {
  return (file_queue){.files = files,
                      .hooks = hooks,
                      .bar = progress_start(progress_is_wanted() ? count_files(files) : 0),
                      .lock = PTHREAD_MUTEX_INITIALIZER};
}

rmk_status file_queue_end(file_queue *queue) {
  progress_erase(&queue->bar);
  walk_end(&queue->files);
  return queue->status == RMK_OK ? RMK_OK : FAIL(queue->status, "out of memory, so not every file was tried");
}

static void finish(file_queue *queue, queued_task *queued) {
  queued->finished = true;
  while (queue->oldest && queue->oldest->finished) {
    queued_task *oldest = queue->oldest;
    queue->hooks.report(queue->hooks.context, &oldest->task, &queue->bar);
    queue->oldest = oldest->next;
    free(oldest);
  }
  fflush(stdout);
  progress_step(&queue->bar);
}

// A task that fails before it starts is reported here.
static queued_task *take(file_queue *queue) {
  for (;;) {
    queued_task *queued;
    if (queue->status != RMK_OK || (queue->status = ALLOCATE(queued, 1)) != RMK_OK)
      return NULL;
    file_task *task = &queued->task;
    if (!walk_next(&queue->files, &task->file)) {
      free(queued);
      return NULL;
    }
    *(queue->oldest ? &queue->newest->next : &queue->oldest) = queued;
    queue->newest = queued;
    bool assigns = task->file.status == RMK_OK && queue->hooks.assign;
    file_task_settle(task, assigns ? queue->hooks.assign(queue->hooks.context, task) : task->file.status);
    if (task->file.status == RMK_OK)
      return queued;
    finish(queue, queued);
  }
}

file_task *file_queue_take(file_queue *queue) {
  pthread_mutex_lock(&queue->lock);
  queued_task *queued = take(queue);
  pthread_mutex_unlock(&queue->lock);
  return queued ? &queued->task : NULL;
}

void file_queue_finish(file_queue *queue, file_task *task) {
  pthread_mutex_lock(&queue->lock);
  finish(queue, (queued_task *)task);
  pthread_mutex_unlock(&queue->lock);
}
