// The processes that share a command under ringmark-mpi. Plain ringmark is a cluster of one.
#ifndef CLI_CLUSTER_H
#define CLI_CLUSTER_H

#include "base/base.h"

#define ANY_RANK (-1)

typedef struct {
  int rank, ranks;
  int node_rank; // among the ranks on this machine
  // Only for the main thread, and only when there are several ranks. A message has the size that its receiver
  // expects. Receiving gives the sender. When either fails, the whole job ends.
  void (*send)(int to, const void *data, size_t size);
  int (*receive)(int from, void *data, size_t size);
} cluster_view;

extern cluster_view cluster;

// Every rank gets the first failure, by rank, with its message.
rmk_status cluster_agree(rmk_status status);

// Gives every rank the bytes of rank 0.
void cluster_share(void *data, size_t size);

#endif
