// Threads that all run one function.
#ifndef BASE_THREADS_H
#define BASE_THREADS_H

#include "base/base.h"
#include <pthread.h>
#include <stdatomic.h>

#define MAX_THREADS 256

typedef struct {
  pthread_t threads[MAX_THREADS];
  size_t count;
} thread_group;

// Starts as many of `count` threads as the system allows, which may be none.
void threads_start(thread_group *group, size_t count, void *(*work)(void *), void *context);
void threads_join(thread_group *group);

// Calls `work` once for each index below `count`, on several threads. The caller is free until it finishes
// the loop, and then helps. The loop may not move meanwhile.
typedef struct {
  void (*work)(void *context, size_t index);
  void *context;
  size_t count;
  atomic_size_t next;
  thread_group helpers;
} parallel_loop;

// Set the first three, and zero the rest.
void loop_start(parallel_loop *loop, size_t threads);
void loop_finish(parallel_loop *loop);
// Both, on all cores.
void loop_run(void (*work)(void *context, size_t index), void *context, size_t count);

// The number of cores that this process may run on.
size_t core_count(void);

#endif
