// A marker that several threads share. Images that arrive while the device is busy make up its next batch.
#ifndef IMAGE_BATCHER_H
#define IMAGE_BATCHER_H

#include "cli/cli.h"
#include <pthread.h>

#define STATION_THREADS 8 // most threads at one station

typedef struct {
  rmk_engine *engine;
  rmk_marker *marker;
  pthread_mutex_t lock;
  pthread_cond_t served;
  struct order *waiting[STATION_THREADS];
  size_t waiting_count;
  bool busy;
} station;

// Always follow with station_close().
rmk_status station_open(const invocation *call, const rmk_key *key, rmk_scheme scheme, station *shared);
void station_close(station *shared);

rmk_status station_embed(station *shared, rmk_embedding *job);
rmk_status station_detect(station *shared, rmk_detection *job);

#endif
