// The disk cache, for compiled programs, verdicts and the planner's timings. It is only ever a short cut:
// entries are checksummed and replaced atomically, and every failure reads as a miss.
#ifndef DEVICE_CACHE_H
#define DEVICE_CACHE_H

#include "base/base.h"

typedef struct {
  char hex[33]; // the name of the entry's file: a hash of 16 bytes
} cache_key;

// A key that depends on each string of a NULL-terminated list.
cache_key cache_key_of(const char *const *parts);

// Returns an entry to free(), or NULL.
void *cache_load(cache_key key, size_t *size);
void cache_store(cache_key key, const void *data, size_t size);

// Chooses the cache's directory, and sets the variables that PoCL reads. It must precede any OpenCL call.
void cache_prepare_runtime(void);

#endif
