#include "image/batcher.h"

#include <stdio.h>
#include <string.h>

// One thread's image, which lives on that thread's stack while it waits.
typedef struct batch_request {
  enum { EMBEDS, DETECTS, CALLS } kind;
  rmk_embedding *embedding;
  rmk_detection *detection;
  marker_call *call;
  void *context; // of that call
  bool alone;    // it must have a batch of its own
  struct batch_request *next;
  // Set by whichever thread serves it:
  bool done, shared_batch;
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

static rmk_status embed_together(rmk_marker *marker, batch_request *const *requests, size_t count) {
  rmk_embedding embeddings[BATCHER_THREADS];
  for (size_t i = 0; i < count; i++)
    embeddings[i] = *requests[i]->embedding;
  rmk_status status = rmk_embed(marker, embeddings, count);
  for (size_t i = 0; i < count; i++)
    *requests[i]->embedding = embeddings[i];
  return status;
}

static rmk_status detect_together(rmk_marker *marker, batch_request *const *requests, size_t count) {
  rmk_detection detections[BATCHER_THREADS];
  for (size_t i = 0; i < count; i++)
    detections[i] = *requests[i]->detection;
  rmk_status status = rmk_detect(marker, detections, count);
  for (size_t i = 0; i < count; i++)
    *requests[i]->detection = detections[i];
  return status;
}

static void serve(rmk_marker *marker, batch_request *const *requests, size_t count) {
  const batch_request *first = requests[0];
  rmk_status status;
  if (first->kind == EMBEDS)
    status = embed_together(marker, requests, count);
  else if (first->kind == DETECTS)
    status = detect_together(marker, requests, count);
  else
    status = first->call(marker, first->context);
  for (size_t i = 0; i < count; i++) {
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
    if (!(*link)->alone && (*link)->kind == batch[0]->kind) {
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
  for (size_t i = 0; i < count; i++)
    batch[i]->done = true;
  pthread_cond_broadcast(&shared->served);
}

// Queues a request. Whichever waiting thread finds the device free serves the next batch, whoever's that is.
static rmk_status submit(batcher *shared, batch_request *mine) {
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
  batch_request mine = {.kind = EMBEDS, .embedding = job, .alone = *alone};
  rmk_status status = submit(shared, &mine);
  if (status != RMK_OK && mine.shared_batch)
    *alone = true;
  return status;
}

rmk_status batcher_detect(batcher *shared, rmk_detection *job) {
  batch_request mine = {.kind = DETECTS, .detection = job};
  rmk_status status = submit(shared, &mine);
  if (status == RMK_OK || !mine.shared_batch)
    return status;
  batch_request again = {.kind = DETECTS, .detection = job, .alone = true};
  return submit(shared, &again);
}

rmk_status batcher_call(batcher *shared, marker_call *call, void *context) {
  batch_request mine = {.kind = CALLS, .call = call, .context = context, .alone = true};
  return submit(shared, &mine);
}
