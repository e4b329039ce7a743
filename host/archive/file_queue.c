#include "archive/file_queue.h"

#include <stdlib.h>

typedef struct queued_task {
  file_task task; // first, so that a pointer to it is one to this
  struct queued_task *next;
  enum { TAKEN, FINISHED, COMMITTED } stage;
} queued_task;

static size_t copies_of(const file_hooks *hooks, const walk_entry *file) {
  return hooks->count_copies ? hooks->count_copies(hooks->context, file) : 1;
}

static size_t count_tasks(walk files, const file_hooks *hooks) {
  walk_entry entry;
  size_t count = 0;
  while (walk_next(&files, &entry))
    count += copies_of(hooks, &entry);
  return count;
}

file_queue file_queue_start(walk files, file_hooks hooks, const rmk_folder_options *options) {
  return (file_queue){.files = files,
                      .hooks = hooks,
                      .options = options,
                      .total = options->on_progress ? count_tasks(files, &hooks) : 0,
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

// Puts a task after `before`, which is NULL for an empty queue. Gives NULL if it is over before it starts.
static queued_task *enqueue(file_queue *queue, queued_task *before, queued_task *queued) {
  if (before) {
    queued->next = before->next;
    before->next = queued;
  } else {
    queue->oldest = queued;
  }
  if (!queued->next)
    queue->newest = queued;
  task_message *task = &queued->task.shared;
  rmk_status status = task->file.status;
  if (status == RMK_OK && queue->hooks.assign)
    status = queue->hooks.assign(queue->hooks.context, task);
  if (status == RMK_OK)
    return queued;
  task->is_unfit = true;
  file_report_settle(&task->report, status);
  finish(queue, queued);
  return NULL;
}

// Gives NULL at the end, too.
static queued_task *take_file(file_queue *queue) {
  queued_task *queued;
  rmk_status status = ALLOCATE(queued, 1);
  if (status != RMK_OK || !walk_next(&queue->files, &queued->task.shared.file)) {
    free(queued);
    close_queue(queue, status);
    return NULL;
  }
  task_message *task = &queued->task.shared;
  if (task->file.status == RMK_OK)
    task->copies = copies_of(&queue->hooks, &task->file);
  return enqueue(queue, queue->oldest ? queue->newest : NULL, queued);
}

// It goes right after the copy before it, so that a file's results stay together.
static queued_task *take_next_copy(file_queue *queue, queued_task *before) {
  const task_message *last = &before->task.shared;
  queued_task *queued;
  if (task_is_last_of_file(last) || queue->status != RMK_OK)
    return NULL;
  if (ALLOCATE(queued, 1) != RMK_OK) {
    close_queue(queue, RMK_ERROR_MEMORY);
    return NULL;
  }
  queued->task.shared = (task_message){.file = last->file, .copy = last->copy + 1, .copies = last->copies};
  return enqueue(queue, before, queued);
}

file_task *file_queue_next(file_queue *queue, file_task *finished) {
  queued_task *queued = NULL;
  pthread_mutex_lock(&queue->lock);
  if (finished) {
    queued = take_next_copy(queue, (queued_task *)finished);
    finish(queue, (queued_task *)finished);
  }
  while (queued && queue->uncommitted >= MAX_COMMITTED_TOGETHER)
    pthread_cond_wait(&queue->changed, &queue->lock);
  while (!queued && !queue->is_closed)
    if (queue->uncommitted >= MAX_COMMITTED_TOGETHER)
      pthread_cond_wait(&queue->changed, &queue->lock);
    else
      queued = take_file(queue);
  pthread_mutex_unlock(&queue->lock);
  return queued ? &queued->task : NULL;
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
  for (size_t i = 0; i < count; i++) {
    const task_message *task = &batch[i]->shared;
    ((queued_task *)batch[i])->stage = COMMITTED;
    queue->done += task->is_unfit ? MAX(task->copies - task->copy, 1) : 1;
  }
  queue->uncommitted -= count;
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
