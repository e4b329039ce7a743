#include "archive/workers.h"

#include "archive/key_file.h"
#include "base/size_limits.h"
#include "cli/cluster.h"
#include <sched.h>
#include <stdlib.h>
#include <string.h>

#define MOST_JOBS 256
#define PIXELS_PER_JOB ((size_t)20000000) // that may be in memory at once, on average

typedef struct crew {
  file_queue queue;
  file_work *work;
  const void *context;
  pthread_mutex_t lock;
  pthread_cond_t released;
  size_t pixels; // admitted, by all workers
  worker workers[MOST_JOBS];
  station stations[MOST_JOBS / STATION_THREADS];
} crew;

// One more than the cores keeps them busy while a thread waits for the disk or the device.
static size_t default_jobs(void) {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)MIN(CPU_COUNT(&cores) + 1, MOST_JOBS) : 2;
}

rmk_status crew_options_resolve(crew_options *options) {
  int scheme = RMK_SCHEME_TILE;
  options->jobs = default_jobs();
  options->max_pixels = DEFAULT_MAX_PIXELS;
  RMK_TRY(cli_choice("scheme", options->scheme_text, (const char *[]){"tile", "ring", NULL}, &scheme));
  RMK_TRY(cli_count("jobs", options->jobs_text, 1, MOST_JOBS, &options->jobs));
  RMK_TRY(cli_count("max-pixels", options->max_pixels_text, 1, INT64_MAX, &options->max_pixels));
  RMK_TRY(cli_require("key", options->key_text));
  options->scheme = (rmk_scheme)scheme;
  options->jobs = cluster.ranks > 1 ? 1 : options->jobs;
  return key_file_read(options->key_text, &options->key);
}

// A file is admitted once, however often it is decoded; and alone, any file is.
static void admit(void *context, size_t pixels) {
  worker *self = context;
  crew *team = self->crew;
  if (self->admitted_pixels)
    return;
  pthread_mutex_lock(&team->lock);
  while (team->pixels && team->pixels + pixels > self->options->jobs * PIXELS_PER_JOB)
    pthread_cond_wait(&team->released, &team->lock);
  team->pixels += self->admitted_pixels = pixels;
  pthread_mutex_unlock(&team->lock);
}

picture_request worker_request(worker *self, picture_purpose purpose) {
  return (picture_request){
      .purpose = purpose, .max_pixels = self->options->max_pixels, .admit = admit, .context = self};
}

rmk_status worker_search(worker *self, const bytes *file, size_t enough_pixels, rmk_detection *result) {
  picture_request request = worker_request(self, PICTURE_TO_SEARCH);
  request.enough_pixels = enough_pixels;
  picture image;
  rmk_status status = picture_decode(file, &request, &image);
  *result = (rmk_detection){.struct_size = sizeof *result, .image = image.planes[0]};
  if (status == RMK_OK)
    status = station_detect(self->station, result);
  if (self->options->scheme == RMK_SCHEME_TILE)
    result->scale *= image.reduction;
  result->image = (rmk_image){0};
  picture_free(&image);
  return status;
}

static void do_task(worker *self, file_task *task) {
  crew *team = self->crew;
  file_task_settle(task, team->work(team->context, self, task));
  pthread_mutex_lock(&team->lock);
  team->pixels -= self->admitted_pixels;
  self->admitted_pixels = 0;
  pthread_cond_broadcast(&team->released);
  pthread_mutex_unlock(&team->lock);
}

static void *work_locally(void *context) {
  worker *self = context;
  for (file_task *task; (task = file_queue_take(&self->crew->queue));) {
    do_task(self, task);
    file_queue_finish(&self->crew->queue, task);
  }
  return NULL;
}

// A rank asks for work by returning its last task. A task without a path means that there is none.
static void work_for_rank_zero(worker *self) {
  for (file_task task = {0};; do_task(self, &task)) {
    cluster.send(0, &task, sizeof task);
    cluster.receive(0, &task, sizeof task);
    if (!*task.file.path)
      return;
  }
}

static void serve_ranks(file_queue *queue, file_task **held) {
  static const file_task none;
  for (int working = cluster.ranks - 1; working;) {
    file_task returned;
    int rank = cluster.receive(ANY_RANK, &returned, sizeof returned);
    if (held[rank]) {
      *held[rank] = returned;
      file_queue_finish(queue, held[rank]);
    }
    held[rank] = file_queue_take(queue);
    cluster.send(rank, held[rank] ? held[rank] : &none, sizeof none);
    working -= !held[rank];
  }
}

// The main thread serves the other ranks, if there are any, and otherwise is the last worker.
static void lead(crew *team, size_t jobs, file_task **held) {
  size_t started = 0, threads = jobs - (cluster.ranks == 1);
  while (started < threads &&
         pthread_create(&team->workers[started].thread, NULL, work_locally, &team->workers[started]) == 0)
    started++;
  if (cluster.ranks == 1)
    work_locally(&team->workers[jobs - 1]);
  else
    serve_ranks(&team->queue, held);
  while (started)
    pthread_join(team->workers[--started].thread, NULL);
}

static rmk_status equip(crew *team, invocation call, const crew_options *options) {
  size_t stations = 1 + (options->jobs - 1) / STATION_THREADS;
  for (size_t i = 0; i < COUNT_OF(team->workers); i++)
    team->workers[i] = (worker){.crew = team, .options = options, .station = &team->stations[i % stations]};
  for (size_t i = 0; i < stations; i++, call.verbose = false)
    RMK_TRY(station_open(&call, &options->key, options->scheme, &team->stations[i]));
  return RMK_OK;
}

rmk_status crew_run(const invocation *call, const crew_options *options, walk files, file_hooks hooks,
                    file_work *work) {
  crew team = {.work = work,
               .context = hooks.context,
               .lock = PTHREAD_MUTEX_INITIALIZER,
               .released = PTHREAD_COND_INITIALIZER};
  file_task **held; // by each rank
  rmk_status allocated = ALLOCATE(held, (size_t)cluster.ranks), equipped = equip(&team, *call, options);
  rmk_status status = cluster_agree(allocated == RMK_OK ? equipped : allocated);
  if (status == RMK_OK && cluster.rank) {
    work_for_rank_zero(team.workers);
  } else if (status == RMK_OK && held) {
    team.queue = file_queue_start(files, hooks);
    lead(&team, options->jobs, held);
    status = file_queue_end(&team.queue);
  }
  cluster_share(&status, sizeof status); // so that no rank sends its next message while rank 0 awaits tasks
  for (size_t i = 0; i < COUNT_OF(team.stations); i++)
    station_close(&team.stations[i]);
  free(held);
  return status;
}
