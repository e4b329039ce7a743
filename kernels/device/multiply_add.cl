// The rounding error of each of some squares, which only a multiply-add that is really fused can give. The
// scalar and the vector form may be compiled apart, so both are tried.
#include "common/base.cl"

#pragma OPENCL FP_CONTRACT OFF

kernel void find_rounding_errors(global double *values) {
  double4 x = vload4(0, values), squares = x * x;
  vstore4(fma(x, x, -squares), 0, values);
  double y = values[4], square = y * y;
  values[4] = fma(y, y, -square);
}
