// A buffer that kernels leave small results in, and the host's copy of it, which is fetched without waiting.
#ifndef DEVICE_READBACK_H
#define DEVICE_READBACK_H

#include "device/buffer.h"

// Starts zeroed.
typedef struct {
  buffer device;
  void *host;
  size_t size, host_capacity; // in bytes
} readback;

// No fetch may be under way when it is resized or released.
rmk_status readback_resize(rmk_engine *engine, readback *results, size_t size);
void readback_release(readback *results);

// The host's copy is good after the next call that waits for the engine's queue.
static inline rmk_status readback_fetch(rmk_engine *engine, readback *results) {
  return buffer_start_download(engine, &results->device, results->host, results->size);
}

// Cuts the host's copy into `runs` equal runs of floats, and adds up the one with the index `run`.
double readback_sum(const readback *results, size_t run, size_t runs);

#endif
