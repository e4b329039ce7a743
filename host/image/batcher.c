#include "image/batcher.h"

#include <stdio.h>
#include <string.h>

typedef struct order {
  rmk_embedding *embedding; // or else
  rmk_detection *detection;
  bool done;
  rmk_status status;
  char message[MESSAGE_SIZE];
} order;

rmk_status station_open(const invocation *call, const rmk_key *key, rmk_scheme scheme, station *shared) {
  *shared = (station){.lock = PTHREAD_MUTEX_INITIALIZER, .served = PTHREAD_COND_INITIALIZER};
  rmk_marker_options options = RMK_MARKER_OPTIONS_INIT;
  options.scheme = scheme;
  RMK_TRY(cli_open_engine(call, &shared->engine));
  return rmk_marker_create(shared->engine, key, &options, &shared->marker);
}

void station_close(station *shared) {
  rmk_marker_destroy(shared->marker);
  rmk_engine_destroy(shared->engine);
}

static void serve(rmk_marker *marker, order *const *orders, size_t count) {
  rmk_embedding embeddings[STATION_THREADS];
  rmk_detection detections[STATION_THREADS];
  bool embeds = orders[0]->embedding != NULL;
  for (size_t i = 0; i < count; i++)
    if (embeds)
      embeddings[i] = *orders[i]->embedding;
    else
      detections[i] = *orders[i]->detection;
  rmk_status status = embeds ? rmk_embed(marker, embeddings, count) : rmk_detect(marker, detections, count);
  for (size_t i = 0; i < count; i++) {
    if (embeds)
      *orders[i]->embedding = embeddings[i];
    else
      *orders[i]->detection = detections[i];
    orders[i]->status = status;
    snprintf(orders[i]->message, MESSAGE_SIZE, "%s", rmk_error_message());
  }
}

// Takes the oldest order and those of its kind. The lock is held on entry and on return.
static void serve_next_batch(station *shared) {
  order *batch[STATION_THREADS] = {shared->waiting[0]};
  size_t count = 1, left = 0;
  for (size_t i = 1; i < shared->waiting_count; i++)
    if (!shared->waiting[i]->embedding == !batch[0]->embedding)
      batch[count++] = shared->waiting[i];
    else
      shared->waiting[left++] = shared->waiting[i];
  shared->waiting_count = left;
  shared->busy = true;
  pthread_mutex_unlock(&shared->lock);
  serve(shared->marker, batch, count);
  pthread_mutex_lock(&shared->lock);
  shared->busy = false;
  while (count)
    batch[--count]->done = true;
  pthread_cond_broadcast(&shared->served);
}

static rmk_status place(station *shared, order *mine) {
  pthread_mutex_lock(&shared->lock);
  shared->waiting[shared->waiting_count++] = mine;
  while (!mine->done)
    if (shared->busy)
      pthread_cond_wait(&shared->served, &shared->lock);
    else
      serve_next_batch(shared);
  pthread_mutex_unlock(&shared->lock);
  return mine->status == RMK_OK ? RMK_OK : FAIL(mine->status, "%s", mine->message);
}

rmk_status station_embed(station *shared, rmk_embedding *job) {
  return place(shared, &(order){.embedding = job});
}

rmk_status station_detect(station *shared, rmk_detection *job) {
  return place(shared, &(order){.detection = job});
}
