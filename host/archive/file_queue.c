#include "archive/file_queue.h"

#include <stdlib.h>

typedef struct queued_task {
  file_task task; // first, so that a pointer to it is one to this
  struct queued_task *next;
  enum { TAKEN, FINISHED, COMMITTED } stage;
} queued_task;

static size_t count_files(walk files) {
  walk_entry entry;
  size_t count = 0;
  while (walk_next(&files, &entry))
    count++;
  return count;
}

file_queue file_queue_start(walk files, file_hooks hooks, const rmk_folder_options *options) {
  return (file_queue){.files = files,
                      .hooks = hooks,
                      .options = options,
                      .total = options->on_progress ? count_files(files) : 0,
                      .lock = PTHREAD_MUTEX_INITIALIZER,
                      .changed = PTHREAD_COND_INITIALIZER};
}

rmk_status file_queue_end(file_queue *queue) {
  walk_end(&queue->files);
  if (queue->status == RMK_OK)
    return RMK_OK;
  return FAIL(queue->status, "%s, so not every file was tried",
              queue->status == RMK_ERROR_STOPPED ? "the run was stopped" : "out of memory");
}

static void close_queue(file_queue *queue, rmk_status status) {
  if (queue->status == RMK_OK)
    queue->status = status;
  queue->is_closed = true;
  pthread_cond_broadcast(&queue->changed);
}

static void finish(file_queue *queue, queued_task *queued) {
  queued->stage = FINISHED;
  queue->uncommitted++;
  pthread_cond_broadcast(&queue->changed);
}

// Gives NULL at the end, and for a task that is over before it starts.
static queued_task *take_one(file_queue *queue) {
  queued_task *queued;
  rmk_status status = ALLOCATE(queued, 1);
  if (status != RMK_OK || !walk_next(&queue->files, &queued->task.shared.file)) {
    free(queued);
    close_queue(queue, status);
    return NULL;
  }
  if (queue->oldest)
    queue->newest->next = queued;
  else
    queue->oldest = queued;
  queue->newest = queued;
  task_message *task = &queued->task.shared;
  status = task->file.status;
  if (status == RMK_OK && queue->hooks.assign)
    status = queue->hooks.assign(queue->hooks.context, task);
  if (status == RMK_OK)
    return queued;
  file_report_settle(&task->report, status);
  finish(queue, queued);
  return NULL;
}

file_task *file_queue_take(file_queue *queue) {
  queued_task *queued = NULL;
  pthread_mutex_lock(&queue->lock);
  while (!queued && !queue->is_closed)
    if (queue->uncommitted >= MAX_COMMITTED_TOGETHER)
      pthread_cond_wait(&queue->changed, &queue->lock);
    else
      queued = take_one(queue);
  pthread_mutex_unlock(&queue->lock);
  return queued ? &queued->task : NULL;
}

void file_queue_finish(file_queue *queue, file_task *task) {
  pthread_mutex_lock(&queue->lock);
  finish(queue, (queued_task *)task);
  pthread_mutex_unlock(&queue->lock);
}

// The next two are called with the lock, and let go of it while they work. Whatever has been finished while
// the disk was busy makes up the next batch.
static void commit_finished(file_queue *queue) {
  file_task *batch[MAX_COMMITTED_TOGETHER];
  size_t count = 0;
  for (queued_task *queued = queue->oldest; queued && count < MIN(queue->uncommitted, COUNT_OF(batch));
       queued = queued->next)
    if (queued->stage == FINISHED)
      batch[count++] = &queued->task;
  pthread_mutex_unlock(&queue->lock);
  task_message *messages[COUNT_OF(batch)];
  for (size_t i = 0; i < count; i++)
    messages[i] = &batch[i]->shared;
  tasks_record(queue->hooks.ledger, messages, count);
  tasks_commit(batch, count);
  pthread_mutex_lock(&queue->lock);
  for (size_t i = 0; i < count; i++)
    ((queued_task *)batch[i])->stage = COMMITTED;
  queue->uncommitted -= count;
  queue->done += count;
  pthread_cond_broadcast(&queue->changed);
}

static void report_oldest(file_queue *queue) {
  queued_task *oldest = queue->oldest;
  queue->oldest = oldest->next;
  pthread_mutex_unlock(&queue->lock);
  bool goes_on = queue->hooks.report(queue->hooks.context, &oldest->task);
  bytes_free(&oldest->task.finds);
  free(oldest);
  pthread_mutex_lock(&queue->lock);
  if (!goes_on)
    close_queue(queue, RMK_ERROR_STOPPED);
}

static void report_progress(const file_queue *queue) {
  if (queue->options->on_progress)
    queue->options->on_progress(queue->options->context, queue->done, MAX(queue->total, queue->done));
}

void file_queue_report_all(file_queue *queue) {
  for (bool is_over = false; !is_over;) {
    report_progress(queue);
    pthread_mutex_lock(&queue->lock);
    while (!queue->uncommitted && (queue->oldest || !queue->is_closed))
      pthread_cond_wait(&queue->changed, &queue->lock);
    is_over = !queue->uncommitted;
    commit_finished(queue);
    while (queue->oldest && queue->oldest->stage == COMMITTED)
      report_oldest(queue);
    pthread_mutex_unlock(&queue->lock);
  }
}
