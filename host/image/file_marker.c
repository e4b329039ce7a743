#include "image/file_marker.h"

#include "base/size_limits.h"
#include "base/threads.h"
#include <sodium.h>
#include <stdlib.h>

#define PIXELS_PER_THREAD ((size_t)20000000) // that may be in memory at once, on average

static rmk_status open_batchers(rmk_file_marker *marker, const rmk_engine_options *device) {
  rmk_engine_options options;
  RMK_TRY(struct_import(&options, sizeof options, device));
  marker->listener = (note_listener){options.on_note, options.note_context};
  while (marker->batcher_count < divide_up(marker->options.threads, BATCHER_THREADS)) {
    batcher *next = &marker->batchers[marker->batcher_count];
    marker->batcher_count++; // it must be closed even if it fails to open
    RMK_TRY(batcher_open(device, &marker->key, marker->options.scheme, next));
  }
  return RMK_OK;
}

rmk_status rmk_file_marker_create(const rmk_key *key, const rmk_file_marker_options *options,
                                  rmk_file_marker **marker) {
  if (!key || !marker)
    return FAIL(RMK_ERROR_ARGUMENT, "key or marker is NULL");
  *marker = NULL;
  rmk_file_marker_options ours;
  RMK_TRY(struct_import(&ours, sizeof ours, options));
  if (ours.threads > RMK_MAX_THREADS)
    return FAIL(RMK_ERROR_ARGUMENT, "%zu threads are asked for, but the limit is %d", ours.threads,
                RMK_MAX_THREADS);
  // One more than the cores keeps them busy while a thread waits for the disk or the device.
  ours.threads = ours.threads ? ours.threads : MIN(core_count() + 1, RMK_MAX_THREADS);
  ours.max_pixels = ours.max_pixels ? ours.max_pixels : DEFAULT_MAX_PIXELS;
  RMK_TRY(ALLOCATE(*marker, 1));
  **marker = (rmk_file_marker){
      .key = *key, .options = ours, .lock = PTHREAD_MUTEX_INITIALIZER, .released = PTHREAD_COND_INITIALIZER};
  (*marker)->options.engine = NULL;
  rmk_status status = open_batchers(*marker, ours.engine);
  if (status != RMK_OK) {
    rmk_file_marker_destroy(*marker);
    *marker = NULL;
  }
  return status;
}

void rmk_file_marker_destroy(rmk_file_marker *marker) {
  if (!marker)
    return;
  for (size_t i = 0; i < marker->batcher_count; i++)
    batcher_close(&marker->batchers[i]);
  sodium_memzero(&marker->key, sizeof marker->key);
  free(marker);
}

rmk_status rmk_file_marker_describe(const rmk_file_marker *marker, rmk_device_info *info) {
  return marker ? rmk_engine_describe(marker->batchers->engine, info)
                : FAIL(RMK_ERROR_ARGUMENT, "marker is NULL");
}

file_job file_job_begin(rmk_file_marker *marker) {
  pthread_mutex_lock(&marker->lock);
  size_t turn = marker->files_begun++;
  pthread_mutex_unlock(&marker->lock);
  return (file_job){.marker = marker, .device = &marker->batchers[turn % marker->batcher_count]};
}

void file_job_end(file_job *job) {
  rmk_file_marker *marker = job->marker;
  pthread_mutex_lock(&marker->lock);
  marker->pixels -= job->admitted_pixels;
  pthread_cond_broadcast(&marker->released);
  pthread_mutex_unlock(&marker->lock);
}

// A file is admitted once, however often it is decoded; and alone, any file is.
static void admit(void *context, size_t pixels) {
  file_job *job = context;
  rmk_file_marker *marker = job->marker;
  if (job->admitted_pixels)
    return;
  pthread_mutex_lock(&marker->lock);
  while (marker->pixels && marker->pixels + pixels > marker->options.threads * PIXELS_PER_THREAD)
    pthread_cond_wait(&marker->released, &marker->lock);
  job->admitted_pixels = pixels;
  marker->pixels += pixels;
  pthread_mutex_unlock(&marker->lock);
}

picture_request file_job_request(file_job *job, picture_purpose purpose) {
  return (picture_request){.purpose = purpose,
                           .pixel_format = job->pixel_format,
                           .max_pixels = job->marker->options.max_pixels,
                           .admit = admit,
                           .context = job};
}
