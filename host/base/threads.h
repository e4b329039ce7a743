// Threads that all run one function.
#ifndef BASE_THREADS_H
#define BASE_THREADS_H

#include "base/base.h"
#include <pthread.h>

#define MAX_THREADS 256

typedef struct {
  pthread_t threads[MAX_THREADS];
  size_t count;
} thread_group;

// Starts as many of `count` threads as the system allows, which may be none.
void threads_start(thread_group *group, size_t count, void *(*work)(void *), void *context);
void threads_join(thread_group *group);

// The number of cores that this process may run on.
size_t core_count(void);

#endif
