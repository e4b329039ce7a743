#include "poly/batch/batch.h"

#include "base/array.h"
#include "base/size_limits.h"

// Axes are counted from the inside: this is that of the sum, and depth 1 is the result's innermost batch
// axis.
#define SUM_DEPTH 0

static size_t extent_at(const batch_operand *operand, size_t depth) {
  if (operand->has_terms)
    return array_extent(operand->array, operand->row_axes + depth);
  return depth == SUM_DEPTH ? 1 : array_extent(operand->array, operand->row_axes + depth - 1);
}

// Axes are added from the inside out, at the front of the list. One that continues the batch axis inside it
// in every array is merged with that.
static void add_axis(batch_shape *shape, const size_t extents[ARRAYS], size_t extent) {
  batch_axis axis = {.extent = extent};
  batch_axis *inner = &shape->axes[0];
  bool is_sum = shape->rank == 0;
  bool merges = shape->rank > 1;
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
}

static rmk_status broadcast_axis(const batch_operand *operands, size_t count, size_t depth,
                                 batch_shape *shape, size_t *extent) {
  size_t extents[ARRAYS] = {1, 1, 1, 1};
  const rmk_array *decider = NULL; // the first operand whose extent is not 1
  *extent = 1;
  for (size_t i = 0; i < count; i++) {
    extents[i] = extent_at(&operands[i], depth);
    if (extents[i] == 1 || extents[i] == *extent)
      continue;
    if (decider)
      return FAIL(RMK_ERROR_ARGUMENT, "the shapes %s and %s do not broadcast: %zu meets %zu",
                  array_shape_text(decider).text, array_shape_text(operands[i].array).text, *extent,
                  extents[i]);
    decider = operands[i].array;
    *extent = extents[i];
  }
  extents[RESULT] = depth == SUM_DEPTH ? 1 : *extent;
  add_axis(shape, extents, *extent);
  return RMK_OK;
}

rmk_status batch_broadcast(const batch_operand *operands, size_t count, batch_shape *shape,
                           rmk_array *outer) {
  *shape = (batch_shape){.rows = {1, 1, 1, 1}};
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
  size_t terms;
  RMK_TRY(broadcast_axis(operands, count, SUM_DEPTH, shape, &terms));
  for (size_t depth = 1; depth <= outer->rank; depth++)
    RMK_TRY(broadcast_axis(operands, count, depth, shape, &outer->shape[outer->rank - depth]));
  if (shape->rank == 1) { // a single row of the result still has a batch axis
    shape->rank = 2;
    shape->axes[1] = shape->axes[0];
    shape->axes[0] = (batch_axis){.extent = 1};
  }
  if (terms < 1 || terms > MAX_TERMS)
    return FAIL(RMK_ERROR_ARGUMENT, "the sum has %zu terms, but needs 1 to %zu", terms, MAX_TERMS);
  return RMK_OK;
}
