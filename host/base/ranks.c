#include "base/ranks.h"

#include <stdio.h>

typedef struct {
  rmk_status status;
  char message[MESSAGE_SIZE];
} rank_status;

void ranks_share(const rmk_cluster *cluster, void *data, size_t size) {
  if (cluster->rank)
    cluster->receive(cluster->context, 0, data, size);
  for (int rank = 1; !cluster->rank && rank < cluster->ranks; rank++)
    cluster->send(cluster->context, rank, data, size);
}

rmk_status ranks_agree(const rmk_cluster *cluster, rmk_status status) {
  rank_status first = {.status = status}, theirs;
  snprintf(first.message, sizeof first.message, "%s", rmk_error_message());
  if (cluster->rank)
    cluster->send(cluster->context, 0, &first, sizeof first);
  for (int rank = 1; !cluster->rank && rank < cluster->ranks; rank++) {
    cluster->receive(cluster->context, rank, &theirs, sizeof theirs);
    if (first.status == RMK_OK)
      first = theirs;
  }
  ranks_share(cluster, &first, sizeof first);
  return first.status == RMK_OK ? RMK_OK : FAIL(first.status, "%s", first.message);
}
