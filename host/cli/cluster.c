#include "cli/cluster.h"

rmk_cluster cluster = {.struct_size = sizeof cluster, .ranks = 1};
int cluster_node_rank;
