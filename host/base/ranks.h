// What the ranks of a cluster do together. Each of them must make the same call.
#ifndef BASE_RANKS_H
#define BASE_RANKS_H

#include "base/base.h"
#include <ringmark/cluster.h>

// Every rank gets the first failure, by rank, with its message.
rmk_status ranks_agree(const rmk_cluster *cluster, rmk_status status);

// Gives every rank the bytes of rank 0.
void ranks_share(const rmk_cluster *cluster, void *data, size_t size);

#endif
