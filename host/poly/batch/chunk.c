#include "poly/batch/chunk.h"

size_t chunk_count(const batch_shape *shape, size_t axis, size_t step) {
  size_t count = divide_up(shape->axes[axis].extent, step);
  for (size_t i = 0; i < axis; i++)
    count *= shape->axes[i].extent;
  return count;
}

batch_chunk chunk_at(const batch_shape *shape, size_t axis, size_t step, size_t index) {
  size_t along = divide_up(shape->axes[axis].extent, step);
  batch_chunk chunk = {.axis = axis, .start = index % along * step, .rows = {1, 1, 1, 1}};
  chunk.count = MIN(step, shape->axes[axis].extent - chunk.start);
  chunk.has_last_terms = axis + 1 < shape->rank || chunk.start + chunk.count == batch_terms(shape);
  index /= along;
  for (size_t i = shape->rank; i-- > 0;) {
    const batch_axis *current = &shape->axes[i];
    size_t start = 0, count = current->extent;
    if (i == axis) {
      start = chunk.start;
      count = chunk.count;
    } else if (i < axis) {
      start = index % current->extent;
      count = 1;
      index /= current->extent;
    }
    for (int array = 0; array < ARRAYS; array++) {
      chunk.first_rows[array] += start * current->strides[array];
      chunk.rows[array] += (count - 1) * current->strides[array];
    }
  }
  return chunk;
}

pairing chunk_pairing(const batch_shape *shape, const batch_chunk *chunk, int first, int second) {
  size_t sum_axis = shape->rank - 1;
  bool splits_sum = chunk->axis == sum_axis;
  pairing pairs = {.rank = (cl_uint)MAX(sum_axis - chunk->axis, 1),
                   .terms = (cl_uint)(splits_sum ? chunk->count : batch_terms(shape)),
                   .resume = splits_sum && chunk->start > 0};
  for (int side = 0; side < 2; side++) {
    int array = side ? second : first;
    pairs.term_stride[side] = (cl_uint)shape->axes[sum_axis].strides[array];
    for (size_t i = chunk->axis; i < sum_axis; i++) {
      pairs.extent[i - chunk->axis] = (cl_uint)shape->axes[i].extent;
      pairs.stride[side][i - chunk->axis] = (cl_uint)shape->axes[i].strides[array];
    }
  }
  return pairs;
}
