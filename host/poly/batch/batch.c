#include "poly/batch/batch.h"

#include "base/array.h"
#include "base/size_limits.h"

// Axes are counted from the inside, and the sum's is among them.
static size_t extent_at(const batch_operand *operand, size_t depth, size_t sum_depth) {
  if (operand->has_terms || depth < sum_depth)
    return array_extent(operand->array, operand->row_axes + depth);
  return depth == sum_depth ? 1 : array_extent(operand->array, operand->row_axes + depth - 1);
}

#define NO_SUM_YET SIZE_MAX

// Axes are added from the inside out, at the front of the list. One that continues the batch axis inside it
// in every array is merged with that.
static void add_axis(batch_shape *shape, const size_t extents[ARRAYS], size_t extent, bool is_sum) {
  batch_axis axis = {.extent = extent};
  batch_axis *inner = &shape->axes[0];
  bool merges = shape->rank > 0 && !is_sum && shape->sum_axis != 0;
  for (int i = 0; i < ARRAYS; i++) {
    axis.strides[i] = extents[i] == 1 ? 0 : shape->rows[i];
    shape->rows[i] *= extents[i];
    merges = merges && axis.strides[i] == inner->strides[i] * inner->extent;
  }
  if (extent == 1 && !is_sum)
    return;
  if (merges) {
    inner->extent *= extent;
    return;
  }
  for (size_t i = shape->rank; i > 0; i--)
    shape->axes[i] = shape->axes[i - 1];
  shape->axes[0] = axis;
  shape->rank++;
  if (is_sum)
    shape->sum_axis = 0;
  else if (shape->sum_axis != NO_SUM_YET)
    shape->sum_axis++;
}

static rmk_status broadcast_axis(const batch_operand *operands, size_t count, size_t depth, size_t sum_depth,
                                 batch_shape *shape, size_t *extent) {
  size_t extents[ARRAYS] = {1, 1, 1, 1};
  const rmk_array *decider = NULL; // the first operand whose extent is not 1
  *extent = 1;
  for (size_t i = 0; i < count; i++) {
    extents[i] = extent_at(&operands[i], depth, sum_depth);
    if (extents[i] == 1 || extents[i] == *extent)
      continue;
    if (decider)
      return FAIL(RMK_ERROR_ARGUMENT, "the shapes %s and %s do not broadcast: %zu meets %zu",
                  array_shape_text(decider).text, array_shape_text(operands[i].array).text, *extent,
                  extents[i]);
    decider = operands[i].array;
    *extent = extents[i];
  }
  extents[RESULT] = depth == sum_depth ? 1 : *extent;
  add_axis(shape, extents, *extent, depth == sum_depth);
  return RMK_OK;
}

rmk_status batch_broadcast(const batch_operand *operands, size_t count, size_t sum_depth, batch_shape *shape,
                           rmk_array *outer) {
  *shape = (batch_shape){.sum_axis = NO_SUM_YET, .rows = {1, 1, 1, 1}};
  bool has_sum_axis = false;
  outer->rank = 0;
  for (const batch_operand *operand = operands; operand < operands + count; operand++) {
    size_t rank = operand->array->rank, inner = operand->row_axes + (operand->has_terms ? 1 : 0);
    outer->rank = MAX(outer->rank, rank - MIN(rank, inner));
    has_sum_axis = has_sum_axis || (operand->has_terms && rank >= inner);
  }
  if (operands[0].has_terms && !has_sum_axis)
    return FAIL(RMK_ERROR_ARGUMENT, "the shapes %s and %s have no axis to sum along",
                array_shape_text(operands[0].array).text, array_shape_text(operands[1].array).text);
  size_t terms = 1, axis = outer->rank;
  for (size_t depth = 0; depth <= outer->rank; depth++) {
    size_t *extent = depth == sum_depth ? &terms : &outer->shape[--axis];
    RMK_TRY(broadcast_axis(operands, count, depth, sum_depth, shape, extent));
  }
  if (shape->rank == 1) { // a single row of the result still has a batch axis
    shape->rank = 2;
    shape->sum_axis = 1;
    shape->axes[1] = shape->axes[0];
    shape->axes[0] = (batch_axis){.extent = 1};
  }
  if (terms < 1 || terms > MAX_TERMS)
    return FAIL(RMK_ERROR_ARGUMENT, "the sum has %zu terms, but needs 1 to %zu", terms, MAX_TERMS);
  return RMK_OK;
}
