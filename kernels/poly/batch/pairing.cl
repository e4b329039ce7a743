// The polynomials of two operands that make one of the result. In a uint2, x is of a and y of b.
//
// A row of a tensor product's operand is two polynomials, and the result's is three: a0 b0, a0 b1 + a1 b0 and
// a1 b1.

typedef struct {
  uint2 first, stride; // in polynomials of each operand
  uint terms;
  bool crossed; // the middle of a tensor product, whose terms come in twos: a0 b1, then a1 b0
} partners;

INLINE partners pair_up(const pairing *pairs, uint polynomial) {
  uint row = pairs->tensor ? polynomial / 3 : polynomial;
  uint component = pairs->tensor ? polynomial % 3 : 0;
  uint2 first = (uint2)(pairs->first_row[0], pairs->first_row[1]);
  for (uint axis = pairs->rank - 1; axis > 0; axis--) {
    uint outer = row / pairs->extent[axis];
    first += (row - outer * pairs->extent[axis]) * (uint2)(pairs->stride[0][axis], pairs->stride[1][axis]);
    row = outer;
  }
  first += row * (uint2)(pairs->stride[0][0], pairs->stride[1][0]);
  uint2 stride = (uint2)(pairs->term_stride[0], pairs->term_stride[1]);
  // From rows to polynomials. The last component starts at a1 b1, and the middle one has twice the terms.
  uint log_row = pairs->tensor;
  bool crossed = component == 1;
  return (partners){.first = (first << log_row) + component / 2,
                    .stride = stride << log_row,
                    .terms = pairs->terms << (crossed ? 1 : 0),
                    .crossed = crossed};
}

INLINE uint2 partners_in_term(partners of, uint term) {
  return of.crossed ? of.first + term / 2 * of.stride + (uint2)(term % 2, 1 - term % 2)
                    : of.first + term * of.stride;
}
