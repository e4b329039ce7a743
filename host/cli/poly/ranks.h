// A call on polynomials that the ranks of a cluster share. Each writes its own rows of one file.
#ifndef CLI_POLY_RANKS_H
#define CLI_POLY_RANKS_H

#include "arrays/array_input.h"
#include "arrays/array_output.h"

typedef struct {
  array_input *inputs;
  size_t count;
  size_t row_axes; // the last axes, which are never split
  bool sum;        // the inputs have one more, which is summed over
} ranks_work;

// Narrows the operands and the output to this rank's part of the outermost axis that has more than one step.
// False if the rank has no part.
bool ranks_take_share(rmk_plan *plan, const ranks_work *work, array_output *output);

// Every rank calls these two. Rank 0 makes the file under a temporary name, and gives it its own once every
// rank has succeeded.
rmk_status ranks_open_shared(const char *path, const rmk_array *shape, array_output *output);
rmk_status ranks_commit_shared(rmk_status status, array_output *output, bool force);

#endif
