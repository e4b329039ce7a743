// The ringmark command, as a single process. host/mpi/main.c is the other way in.
#include "cli/cli.h"

int main(int argc, char **argv) { return cli_main(argc, argv); }
