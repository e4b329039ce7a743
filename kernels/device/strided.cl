// Copies between a view with strides and dense memory. Dimension 0 runs along the last axis, and dimension 1
// over the rows that are copied.
//
// ELEMENT   a type of the elements' size
#include "common/base.cl"

#include "device/shared.h"

#define RUN (GPU_SHAPE ? 1 : STRIDED_RUN)

kernel void copy_strided(global ELEMENT *viewed, strided_rows view, global ELEMENT *dense, ulong first,
                         uint is_to_view) {
  ulong row = view.first_row + get_global_id(1), length = view.shape[STRIDED_RANK - 1];
  long at = (long)view.first;
  UNROLL for (int axis = STRIDED_RANK - 2; axis >= 0; axis--) {
    if (view.shape[axis] > 1) {
      at += (long)(row % view.shape[axis]) * view.strides[axis];
      row /= view.shape[axis];
    }
  }
  global ELEMENT *strided = viewed + at;
  global ELEMENT *packed = dense + first + get_global_id(1) * length;
  global ELEMENT *from = is_to_view ? packed : strided, *to = is_to_view ? strided : packed;
  long step = view.strides[STRIDED_RANK - 1], from_step = is_to_view ? 1 : step,
       to_step = is_to_view ? step : 1;
  long start = get_global_id(0) * RUN, end = min(start + RUN, (long)length);
  for (long i = start; i < end; i++)
    to[i * to_step] = from[i * from_step];
}
