// Processes that share a job, as the ranks of MPI do.
#ifndef RINGMARK_CLUSTER_H
#define RINGMARK_CLUSTER_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RMK_ANY_RANK (-1)

// The library calls both functions only on the thread that called it. Messages between two ranks keep their
// order, and each has the size that its receiver expects. Neither function can fail: it must end the whole
// job instead.
typedef struct rmk_cluster {
  size_t struct_size;
  int rank, ranks;
  void (*send)(void *context, int to, const void *data, size_t size);
  int (*receive)(void *context, int from, void *data, size_t size); // gives the sender
  void *context;
} rmk_cluster;
#define RMK_CLUSTER_INIT                                                                                     \
  { .struct_size = sizeof(rmk_cluster) }

#ifdef __cplusplus
}
#endif
#endif
