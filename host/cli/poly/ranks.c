#include "cli/poly/ranks.h"

#include "base/array.h"
#include "cli/cluster.h"
#include "files/result.h"
#include <limits.h>

// Keeps `count` steps of an axis from `start` on, and gives how many bytes come before them. The axes further
// out must have one step.
static size_t narrow(rmk_array *array, size_t axis, size_t start, size_t count) {
  size_t step_size = rmk_array_size(array) / array->shape[axis];
  array->shape[axis] = count;
  return start * step_size;
}

static size_t row_size(const rmk_array *array, size_t row_axes) {
  size_t size = rmk_type_size(array->type);
  for (size_t depth = 0; depth < row_axes; depth++)
    size *= array_extent(array, depth);
  return size;
}

bool ranks_take_share(rmk_plan *plan, const ranks_work *work, array_output *output) {
  rmk_array *result = &output->array;
  array_input *inputs = work->inputs;
  size_t row_axes = work->row_axes;
  size_t batch_axes = result->rank - MIN(result->rank, row_axes), axis = 0, first_rows[2] = {0};
  while (axis < batch_axes && result->shape[axis] == 1)
    axis++;
  if (axis == batch_axes || !rmk_array_size(result))
    return cluster.rank == 0;
  size_t extent = result->shape[axis];
  size_t from_end = result->rank - axis; // the same axis of an operand, counted as broadcasting does
  if (work->sum)
    from_end++;
  size_t start = extent * (size_t)cluster.rank / (size_t)cluster.ranks;
  size_t count = extent * (size_t)(cluster.rank + 1) / (size_t)cluster.ranks - start;
  for (size_t side = 0; side < work->count; side++) {
    rmk_array *operand = &inputs[side].array;
    if (operand->rank >= from_end && operand->shape[operand->rank - from_end] > 1)
      inputs[side].skipped = narrow(operand, operand->rank - from_end, start, count);
    if (inputs[side].parsed)
      operand->data = (char *)inputs[side].parsed + inputs[side].skipped;
    first_rows[side] = inputs[side].skipped / row_size(operand, row_axes);
  }
  size_t skipped = narrow(result, axis, start, count);
  output->file.position += skipped;
  rmk_plan_count_rows_from(plan, first_rows[0], first_rows[1], skipped / row_size(result, row_axes));
  return count > 0;
}

rmk_status ranks_open_shared(const char *path, const rmk_array *shape, array_output *output) {
  struct {
    char name[PATH_MAX];
    size_t header_size;
  } shared = {"", 0};
  array_output_describe(ARRAY_NPY, shape, output);
  rmk_status status = cluster.rank ? RMK_OK : output_open_named(path, &output->file);
  if (!cluster.rank && status == RMK_OK) {
    status = array_output_begin(output);
    append(shared.name, sizeof shared.name, "%s", output->file.temporary);
    shared.header_size = output->file.position;
  }
  RMK_TRY(cluster_agree(status));
  cluster_share(&shared, sizeof shared);
  if (cluster.rank)
    status = output_join(path, shared.name, &output->file);
  output->file.position = shared.header_size;
  return cluster_agree(status);
}

rmk_status ranks_commit_shared(rmk_status status, array_output *output, bool force) {
  RMK_TRY(cluster_agree(status == RMK_OK ? output_flush(&output->file) : status));
  return cluster.rank ? RMK_OK : result_commit(&output->file, force);
}
