#include "archive/workers.h"

#include "base/ranks.h"
#include "base/threads.h"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
  const folder_run *run;
  file_work *work;
  void *context;
  file_queue queue;
} worker_pool;

rmk_status folder_run_import(rmk_file_marker *marker, const rmk_folder_options *options, folder_run *run) {
  *run = (folder_run){.marker = marker, .cluster.ranks = 1};
  if (!marker)
    return FAIL(RMK_ERROR_ARGUMENT, "marker is NULL");
  RMK_TRY(struct_import(&run->options, sizeof run->options, options));
  return ranks_import(run->options.cluster, &run->cluster);
}

void folder_run_note(const folder_run *run, const char *format, ...) {
  char text[MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (run->options.on_note && run->cluster.rank == 0)
    run->options.on_note(run->options.context, text);
}

bool folder_run_report(const folder_run *run, const file_task *task, const char *output_path) {
  const task_message *message = &task->shared;
  file_report report = message->report;
  rmk_file_result *result = &report.result;
  detail_views views = {0};
  file_report_settle(&report, details_export(&message->details, &task->finds, &views, result));
  result->reason = report.reason;
  result->path = message->file.path;
  result->is_named = !message->file.relative;
  result->output_path = output_path;
  result->recipient = *message->folder && !message->is_unfit ? message->recipient : NULL;
  bool goes_on = !run->options.on_result || run->options.on_result(run->options.context, result);
  details_release(&views);
  return goes_on;
}

static void do_task(const worker_pool *pool, source_file *source, file_task *task) {
  file_report_settle(&task->shared.report, pool->work(pool->context, source, task));
  if (task_is_last_of_file(&task->shared))
    source_file_close(source);
}

static void *work_locally(void *context) {
  worker_pool *pool = context;
  source_file source = {0};
  for (file_task *task = file_queue_next(&pool->queue, NULL); task;
       task = file_queue_next(&pool->queue, task))
    do_task(pool, &source, task);
  source_file_close(&source);
  return NULL;
}

static void send_finds(const rmk_cluster *cluster, file_task *task) {
  ranks_send_bytes(cluster, &task->finds);
  bytes_free(&task->finds);
}

static void receive_finds(const rmk_cluster *cluster, int rank, file_task *task) {
  file_report_settle(&task->shared.report,
                     ranks_receive_bytes(cluster, rank, task->shared.details.packed_size, &task->finds));
}

// A rank asks for work by returning its last task. A task without a path means that there is none. Only rank
// 0 writes to the ledger, so a task with a record goes there and back before its output is committed.
static void work_for_rank_zero(const worker_pool *pool) {
  const rmk_cluster *cluster = &pool->run->cluster;
  source_file source = {0};
  for (file_task task = {0};;) {
    cluster->send(cluster->context, 0, &task.shared, sizeof task.shared);
    send_finds(cluster, &task);
    cluster->receive(cluster->context, 0, &task.shared, sizeof task.shared);
    if (!*task.shared.file.path)
      break;
    do_task(pool, &source, &task);
    if (task.shared.details.is_unrecorded) {
      cluster->send(cluster->context, 0, &task.shared, sizeof task.shared);
      cluster->receive(cluster->context, 0, &task.shared, sizeof task.shared);
    }
    tasks_commit((file_task *[]){&task}, 1);
  }
  source_file_close(&source);
}

// With no queue, every rank is told that there is no work.
static void serve_ranks(const rmk_cluster *cluster, file_queue *queue, file_task **held) {
  static const task_message none;
  for (int working = cluster->ranks - 1; working;) {
    task_message returned;
    int rank = cluster->receive(cluster->context, RMK_ANY_RANK, &returned, sizeof returned);
    if (queue && returned.details.is_unrecorded) {
      tasks_record(queue->hooks.ledger, (task_message *[]){&returned}, 1);
      cluster->send(cluster->context, rank, &returned, sizeof returned);
      continue;
    }
    file_task *next = NULL;
    if (queue) {
      if (held[rank]) {
        held[rank]->shared = returned;
        receive_finds(cluster, rank, held[rank]);
      }
      next = held[rank] = file_queue_next(queue, held[rank]);
    }
    cluster->send(cluster->context, rank, next ? &next->shared : &none, sizeof none);
    if (!next)
      working--;
  }
}

static void *report_all(void *queue) {
  file_queue_report_all(queue);
  return NULL;
}

static rmk_status fail_for_threads(void) {
  return FAIL(RMK_ERROR_MEMORY, "the system allows no more threads, or has no memory for them");
}

static rmk_status run_alone(worker_pool *pool, size_t threads) {
  thread_group workers;
  threads_start(&workers, threads, work_locally, pool);
  if (!workers.count)
    return fail_for_threads();
  file_queue_report_all(&pool->queue);
  threads_join(&workers);
  return RMK_OK;
}

// Only the caller's thread may talk to other ranks, so two more report and work.
static rmk_status lead_ranks(worker_pool *pool) {
  const rmk_cluster *cluster = &pool->run->cluster;
  thread_group reporter = {.count = 0}, worker;
  file_task **held; // by each rank
  if (ALLOCATE(held, (size_t)cluster->ranks) == RMK_OK)
    threads_start(&reporter, 1, report_all, &pool->queue);
  threads_start(&worker, reporter.count, work_locally, pool);
  serve_ranks(cluster, reporter.count ? &pool->queue : NULL, held);
  rmk_status status = reporter.count ? RMK_OK : fail_for_threads();
  threads_join(&worker);
  threads_join(&reporter);
  free(held);
  return status;
}

rmk_status workers_run(const folder_run *run, walk files, file_hooks hooks, file_work *work) {
  worker_pool pool = {.run = run, .work = work, .context = hooks.context};
  rmk_status status = RMK_OK;
  bool is_piped = false; // only rank 0 has standard input
  for (size_t i = 0; i < files.root_count; i++)
    is_piped = is_piped || strcmp(files.roots[i], STANDARD_STREAM) == 0;
  if (run->cluster.rank) {
    if (!is_piped)
      work_for_rank_zero(&pool);
  } else {
    bool is_one_file = files.root_count == 1 && !file_is_folder(*files.roots);
    pool.queue = file_queue_start(files, hooks, &run->options);
    status = run->cluster.ranks > 1 && !is_piped
                 ? lead_ranks(&pool)
                 : run_alone(&pool, is_one_file ? 1 : run->marker->options.threads);
    status = status == RMK_OK ? file_queue_end(&pool.queue) : status;
  }
  // This also keeps any rank from sending its next message while rank 0 still awaits tasks.
  ranks_share(&run->cluster, &status, sizeof status);
  return status == RMK_OK || !run->cluster.rank ? status : FAIL(status, "rank 0 has ended the run");
}
