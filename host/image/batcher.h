// A marker that threads share. Images that arrive while the device is busy make up its next batch.
#ifndef IMAGE_BATCHER_H
#define IMAGE_BATCHER_H

#include "base/base.h"
#include <pthread.h>
#include <ringmark/mark.h>

#define BATCHER_THREADS 8 // that keep one busy, and the most images in a batch

typedef struct {
  rmk_engine *engine;
  rmk_marker *marker;
  pthread_mutex_t lock;
  pthread_cond_t served;
  struct batch_request *waiting; // the oldest first
  bool busy;
} batcher;

// Always follow with batcher_close().
rmk_status batcher_open(const rmk_engine_options *device, const rmk_key *key, rmk_scheme scheme,
                        batcher *shared);
void batcher_close(batcher *shared);

// A batch fails as a whole, perhaps for another image's sake and with this one half marked. `*alone` is then
// set, and the caller should try once more with fresh pixels: an image with that set gets a batch of its own.
rmk_status batcher_embed(batcher *shared, rmk_embedding *job, bool *alone);
// This tries again by itself.
rmk_status batcher_detect(batcher *shared, rmk_detection *job);
// Has any other call made, with the marker to itself. It may run on another thread.
typedef rmk_status marker_call(rmk_marker *marker, void *context);
rmk_status batcher_call(batcher *shared, marker_call *call, void *context);

#endif
