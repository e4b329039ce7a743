// Replaces five doubles by the rounding errors of their squares, which only a multiply-add that is really
// fused can give. A driver may implement the vector and the scalar form separately, so both are tried.
#include "common/base.cl"

#pragma OPENCL FP_CONTRACT OFF

kernel void find_rounding_errors(global double *values) {
  double4 x = vload4(0, values), squares = x * x;
  vstore4(fma(x, x, -squares), 0, values);
  double y = values[4], square = y * y;
  values[4] = fma(y, y, -square);
}
