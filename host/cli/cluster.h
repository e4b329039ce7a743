// The processes that share a command under ringmark-mpi. Plain ringmark is a cluster of one.
#ifndef CLI_CLUSTER_H
#define CLI_CLUSTER_H

#include "base/ranks.h"

extern rmk_cluster cluster;
extern int cluster_node_rank; // among the ranks on this machine

static inline rmk_status cluster_agree(rmk_status status) { return ranks_agree(&cluster, status); }
static inline void cluster_share(void *data, size_t size) { ranks_share(&cluster, data, size); }

#endif
