#include "image/batcher.h"

#include <stdio.h>
#include <string.h>

typedef struct batch_request {
  rmk_embedding *embedding; // or else
  rmk_detection *detection;
  bool alone, done, shared_batch;
  struct batch_request *next;
  rmk_status status;
  char message[MESSAGE_SIZE];
} batch_request;

rmk_status batcher_open(const rmk_engine_options *device, const rmk_key *key, rmk_scheme scheme,
                        batcher *shared) {
  *shared = (batcher){.lock = PTHREAD_MUTEX_INITIALIZER, .served = PTHREAD_COND_INITIALIZER};
  rmk_marker_options options = RMK_MARKER_OPTIONS_INIT;
  options.scheme = scheme;
  RMK_TRY(rmk_engine_create(device, &shared->engine));
  return rmk_marker_create(shared->engine, key, &options, &shared->marker);
}

void batcher_close(batcher *shared) {
  rmk_marker_destroy(shared->marker);
  rmk_engine_destroy(shared->engine);
}

static void serve(rmk_marker *marker, batch_request *const *requests, size_t count) {
  rmk_embedding embeddings[BATCHER_THREADS];
  rmk_detection detections[BATCHER_THREADS];
  bool embeds = requests[0]->embedding != NULL;
  for (size_t i = 0; i < count; i++)
    if (embeds)
      embeddings[i] = *requests[i]->embedding;
    else
      detections[i] = *requests[i]->detection;
  rmk_status status = embeds ? rmk_embed(marker, embeddings, count) : rmk_detect(marker, detections, count);
  for (size_t i = 0; i < count; i++) {
    if (embeds)
      *requests[i]->embedding = embeddings[i];
    else
      *requests[i]->detection = detections[i];
    requests[i]->status = status;
    requests[i]->shared_batch = count > 1;
    snprintf(requests[i]->message, MESSAGE_SIZE, "%s", rmk_error_message());
  }
}

// Takes the oldest request and those of its kind. The lock is held on entry and on return.
static void serve_next_batch(batcher *shared) {
  batch_request *batch[BATCHER_THREADS] = {shared->waiting};
  size_t count = 1;
  shared->waiting = shared->waiting->next;
  for (batch_request **link = &shared->waiting; *link && !batch[0]->alone && count < BATCHER_THREADS;)
    if (!(*link)->alone && !(*link)->embedding == !batch[0]->embedding) {
      batch[count++] = *link;
      *link = (*link)->next;
    } else {
      link = &(*link)->next;
    }
  shared->busy = true;
  pthread_mutex_unlock(&shared->lock);
  serve(shared->marker, batch, count);
  pthread_mutex_lock(&shared->lock);
  shared->busy = false;
  while (count)
    batch[--count]->done = true;
  pthread_cond_broadcast(&shared->served);
}

static rmk_status place(batcher *shared, batch_request *mine) {
  pthread_mutex_lock(&shared->lock);
  batch_request **end = &shared->waiting;
  while (*end)
    end = &(*end)->next;
  *end = mine;
  while (!mine->done)
    if (shared->busy)
      pthread_cond_wait(&shared->served, &shared->lock);
    else
      serve_next_batch(shared);
  pthread_mutex_unlock(&shared->lock);
  return mine->status == RMK_OK ? RMK_OK : FAIL(mine->status, "%s", mine->message);
}

rmk_status batcher_embed(batcher *shared, rmk_embedding *job, bool *alone) {
  batch_request mine = {.embedding = job, .alone = *alone};
  rmk_status status = place(shared, &mine);
  *alone = *alone || (status != RMK_OK && mine.shared_batch);
  return status;
}

rmk_status batcher_detect(batcher *shared, rmk_detection *job) {
  batch_request mine = {.detection = job};
  rmk_status status = place(shared, &mine);
  return status != RMK_OK && mine.shared_batch
             ? place(shared, &(batch_request){.detection = job, .alone = true})
             : status;
}
