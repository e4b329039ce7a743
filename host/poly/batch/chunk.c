#include "poly/batch/chunk.h"

size_t chunk_count(const batch_shape *shape, size_t axis, size_t step) {
  size_t count = divide_up(shape->axes[axis].extent, step);
  for (size_t i = 0; i < axis; i++)
    count *= shape->axes[i].extent;
  return count;
}

batch_chunk chunk_at(const batch_shape *shape, size_t axis, size_t step, size_t index) {
  size_t along = divide_up(shape->axes[axis].extent, step), term = 0;
  if (shape->sum_axis < axis) {
    term = index % batch_terms(shape);
    index /= batch_terms(shape);
  }
  batch_chunk chunk = {.axis = axis, .start = index % along * step, .rows = {1, 1, 1, 1}};
  chunk.count = MIN(step, shape->axes[axis].extent - chunk.start);
  index /= along;
  for (size_t i = shape->rank; i-- > 0;) {
    const batch_axis *current = &shape->axes[i];
    size_t start = 0, count = current->extent;
    if (i == axis) {
      start = chunk.start;
      count = chunk.count;
    } else if (i < axis) {
      start = i == shape->sum_axis ? term : index % current->extent;
      count = 1;
      index /= i == shape->sum_axis ? 1 : current->extent;
    }
    if (i == shape->sum_axis) {
      chunk.first_term = start;
      chunk.terms = count;
    }
    for (int array = 0; array < ARRAYS; array++) {
      chunk.first_rows[array] += start * current->strides[array];
      chunk.rows[array] += (count - 1) * current->strides[array];
    }
  }
  chunk.has_last_terms = chunk.first_term + chunk.terms == batch_terms(shape);
  return chunk;
}

pairing chunk_pairing(const batch_shape *shape, const batch_chunk *chunk, int first, int second) {
  const int arrays[] = {first, second};
  pairing pairs = {.terms = (cl_uint)chunk->terms, .resume = chunk->first_term > 0};
  for (int side = 0; side < 2; side++)
    pairs.term_stride[side] = (cl_uint)shape->axes[shape->sum_axis].strides[arrays[side]];
  for (size_t i = chunk->axis; i < shape->rank; i++) {
    if (i == shape->sum_axis)
      continue;
    pairs.extent[pairs.rank] = (cl_uint)shape->axes[i].extent;
    for (int side = 0; side < 2; side++)
      pairs.stride[side][pairs.rank] = (cl_uint)shape->axes[i].strides[arrays[side]];
    pairs.rank++;
  }
  pairs.rank = MAX(pairs.rank, 1);
  return pairs;
}
