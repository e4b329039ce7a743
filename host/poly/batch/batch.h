// How the operands of a call broadcast. A row is whatever an operation takes or gives as a whole: the last
// axes of an array, such as one polynomial with its residues. The axes before those form the batch.
#ifndef POLY_BATCH_BATCH_H
#define POLY_BATCH_BATCH_H

#include "device/opencl.h"
#include <ringmark/array.h>

#include "poly/shared.h"

// The arrays of a call are numbered: its operands from 0, and then the result. rmk_mul_add() has the most.
#define MAX_OPERANDS 3
#define RESULT MAX_OPERANDS
#define ARRAYS (MAX_OPERANDS + 1)
_Static_assert(RESULT == RESULT_VIOLATION && ARRAYS == VIOLATION_ENTRIES,
               "violations are numbered as the arrays are");

typedef struct {
  const rmk_array *array;
  size_t row_axes; // an array of lower rank is one row
  bool has_terms;  // it has the axis that is summed along, which the result lacks
} batch_operand;

typedef struct {
  size_t extent;
  size_t strides[ARRAYS]; // in rows; 0 where that array does not move
} batch_axis;

typedef struct {
  // Outermost first, merged where they can be. One is the sum's, even if it has a single term, and there is
  // at least one other.
  batch_axis axes[MAX_AXES + 1];
  size_t rank, sum_axis;
  size_t rows[ARRAYS]; // in each whole array
} batch_shape;

// Also sets the rank and shape of `outer` to the result's batch axes. `sum_depth` counts the batch axes
// inside the sum's.
rmk_status batch_broadcast(const batch_operand *operands, size_t count, size_t sum_depth, batch_shape *shape,
                           rmk_array *outer);

static inline size_t batch_terms(const batch_shape *shape) { return shape->axes[shape->sum_axis].extent; }

#endif
