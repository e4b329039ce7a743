// What the ranks of a cluster do together. Each of them must make the same call.
#ifndef BASE_RANKS_H
#define BASE_RANKS_H

#include "base/bytes.h"
#include <ringmark/cluster.h>

// Takes a caller's cluster, or for NULL one of a single rank.
rmk_status ranks_import(const rmk_cluster *theirs, rmk_cluster *cluster);

// Every rank gets the first failure, by rank, with its message.
rmk_status ranks_agree(const rmk_cluster *cluster, rmk_status status);

// From one rank to rank 0, which must know their size. They go in pieces, so that a receiver that is out of
// memory can still take them all. It appends them.
void ranks_send_bytes(const rmk_cluster *cluster, const bytes *content);
rmk_status ranks_receive_bytes(const rmk_cluster *cluster, int rank, size_t size, bytes *content);

// Gives every rank the bytes of rank 0.
void ranks_share(const rmk_cluster *cluster, void *data, size_t size);

#endif
