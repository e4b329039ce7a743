// A product that the ranks of a cluster share. Each writes its own rows of one file.
#ifndef CLI_RING_RANKS_H
#define CLI_RING_RANKS_H

#include "io/array_file.h"

// Narrows the operands and the output to this rank's part of the outermost axis that has more than one step.
// False if the rank has no part. The last `row_axes` axes are never split.
bool mul_take_share(rmk_plan *plan, size_t row_axes, bool sum, array_input inputs[2], array_output *output);

// Every rank calls these two. Rank 0 makes the file under a temporary name, and gives it its own once every
// rank has succeeded.
rmk_status mul_open_shared(const char *path, const rmk_array *shape, array_output *output);
rmk_status mul_commit_shared(rmk_status status, array_output *output);

#endif
