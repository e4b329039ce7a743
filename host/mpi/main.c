// ringmark-mpi: the same command, with a cluster of ranks behind it. No other file knows of MPI.
#include "cli/cli.h"
#include "cli/cluster.h"
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define POLL_NANOSECONDS 200000 // trades a message's delay against the cost of waking
#define MESSAGE_TAG 0           // all messages are of one kind

static void send_message(void *unused, int to, const void *data, size_t size) {
  (void)unused;
  MPI_Send(data, (int)size, MPI_BYTE, to, MESSAGE_TAG, MPI_COMM_WORLD);
}

// MPI waits by spinning, which would take a core from the work.
static int receive_message(void *unused, int from, void *data, size_t size) {
  (void)unused;
  MPI_Status status;
  for (;;) {
    int arrived;
    MPI_Iprobe(from == RMK_ANY_RANK ? MPI_ANY_SOURCE : from, MESSAGE_TAG, MPI_COMM_WORLD, &arrived, &status);
    if (arrived)
      break;
    nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
  }
  MPI_Recv(data, (int)size, MPI_BYTE, status.MPI_SOURCE, MESSAGE_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return status.MPI_SOURCE;
}

static void leave_cluster(void) {
  fflush(stdout);
  cluster_agree(RMK_OK);
  MPI_Finalize();
}

int main(int argc, char **argv) {
  int threading;
  MPI_Comm node;
  rmk_prepare_environment(); // MPI may start OpenCL while it surveys the machine
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
  MPI_Comm_rank(MPI_COMM_WORLD, &cluster.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &cluster.ranks);
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, &cluster_node_rank);
  MPI_Comm_free(&node);
  cluster.send = send_message;
  cluster.receive = receive_message;
  // Only rank 0 prints results.
  if (atexit(leave_cluster) != 0 || (cluster.rank && !freopen("/dev/null", "w", stdout)))
    MPI_Abort(MPI_COMM_WORLD, EXIT_ERROR);
  return cli_main(argc, argv);
}
