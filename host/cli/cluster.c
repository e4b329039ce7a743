#include "cli/cluster.h"

#include <stdio.h>

cluster_view cluster = {.ranks = 1};

typedef struct {
  rmk_status status;
  char message[MESSAGE_SIZE];
} verdict;

void cluster_share(void *data, size_t size) {
  if (cluster.rank)
    cluster.receive(0, data, size);
  for (int rank = 1; !cluster.rank && rank < cluster.ranks; rank++)
    cluster.send(rank, data, size);
}

rmk_status cluster_agree(rmk_status status) {
  verdict first = {.status = status}, theirs;
  snprintf(first.message, sizeof first.message, "%s", rmk_error_message());
  if (cluster.rank)
    cluster.send(0, &first, sizeof first);
  for (int rank = 1; !cluster.rank && rank < cluster.ranks; rank++) {
    cluster.receive(rank, &theirs, sizeof theirs);
    if (first.status == RMK_OK)
      first = theirs;
  }
  cluster_share(&first, sizeof first);
  return first.status == RMK_OK ? RMK_OK : FAIL(first.status, "%s", first.message);
}
