#include "base/ranks.h"

#include <stdio.h>

typedef struct {
  rmk_status status;
  char message[MESSAGE_SIZE];
} rank_status;

void ranks_share(const rmk_cluster *cluster, void *data, size_t size) {
  if (cluster->rank != 0) {
    cluster->receive(cluster->context, 0, data, size);
    return;
  }
  for (int rank = 1; rank < cluster->ranks; rank++)
    cluster->send(cluster->context, rank, data, size);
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
