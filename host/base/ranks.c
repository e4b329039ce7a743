#include "base/ranks.h"

#include <stdio.h>

#define PIECE_SIZE 65536

typedef struct {
  rmk_status status;
  char message[MESSAGE_SIZE];
} rank_status;

rmk_status ranks_import(const rmk_cluster *theirs, rmk_cluster *cluster) {
  *cluster = (rmk_cluster){.ranks = 1};
  if (theirs)
    RMK_TRY(struct_import(cluster, sizeof *cluster, theirs));
  if (cluster->rank < 0 || cluster->rank >= cluster->ranks ||
      (cluster->ranks > 1 && (!cluster->send || !cluster->receive)))
    return FAIL(RMK_ERROR_ARGUMENT,
                "a cluster needs a rank below its count of ranks, and both of its functions");
  return RMK_OK;
}

void ranks_share(const rmk_cluster *cluster, void *data, size_t size) {
  if (cluster->rank != 0) {
    cluster->receive(cluster->context, 0, data, size);
    return;
  }
  for (int rank = 1; rank < cluster->ranks; rank++)
    cluster->send(cluster->context, rank, data, size);
}

void ranks_send_bytes(const rmk_cluster *cluster, const bytes *content) {
  for (size_t at = 0; at < content->size; at += PIECE_SIZE)
    cluster->send(cluster->context, 0, content->data + at, MIN(content->size - at, PIECE_SIZE));
}

rmk_status ranks_receive_bytes(const rmk_cluster *cluster, int rank, size_t size, bytes *content) {
  rmk_status status = RMK_OK;
  for (size_t at = 0; at < size; at += PIECE_SIZE) {
    unsigned char piece[PIECE_SIZE];
    cluster->receive(cluster->context, rank, piece, MIN(size - at, PIECE_SIZE));
    if (status == RMK_OK)
      status = bytes_append(content, piece, MIN(size - at, PIECE_SIZE));
  }
  return status;
}

// On rank 0, `first` becomes the first failure of any rank, if there is one.
static void gather_first_failure(const rmk_cluster *cluster, rank_status *first) {
  if (cluster->rank != 0) {
    cluster->send(cluster->context, 0, first, sizeof *first);
    return;
  }
  for (int rank = 1; rank < cluster->ranks; rank++) {
    rank_status theirs;
    cluster->receive(cluster->context, rank, &theirs, sizeof theirs);
    if (first->status == RMK_OK)
      *first = theirs;
  }
}

rmk_status ranks_agree(const rmk_cluster *cluster, rmk_status status) {
  rank_status first = {.status = status};
  snprintf(first.message, sizeof first.message, "%s", rmk_error_message());
  gather_first_failure(cluster, &first);
  ranks_share(cluster, &first, sizeof first);
  return first.status == RMK_OK ? RMK_OK : FAIL(first.status, "%s", first.message);
}
