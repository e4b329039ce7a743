// The polynomials of two operands that make one of the result.

typedef struct {
  uint2 first, stride; // in polynomials of each operand
  uint terms;
  bool crossed; // the middle of a tensor product, whose terms come in twos: a0 b1, then a1 b0
} partners;

INLINE partners pair_up(const pairing *pairs, uint polynomial) {
  uint row = pairs->tensor ? polynomial / 3 : polynomial, component = pairs->tensor ? polynomial % 3 : 0;
  uint2 first = (uint2)(pairs->first_row[0], pairs->first_row[1]);
  for (uint axis = pairs->rank - 1; axis > 0; axis--) {
    uint outer = row / pairs->extent[axis];
    first += (row - outer * pairs->extent[axis]) * (uint2)(pairs->stride[0][axis], pairs->stride[1][axis]);
    row = outer;
  }
  first += row * (uint2)(pairs->stride[0][0], pairs->stride[1][0]);
  uint2 stride = (uint2)(pairs->term_stride[0], pairs->term_stride[1]);
  return (partners){(first << pairs->tensor) + component / 2, stride << pairs->tensor,
                    pairs->terms << (component == 1), component == 1};
}

INLINE uint2 partners_in_term(partners of, uint term) {
  return of.crossed ? of.first + term / 2 * of.stride + (uint2)(term % 2, 1 - term % 2)
                    : of.first + term * of.stride;
}

// After a key switch, polynomials come in twos. The first `added_components` of each are added to those of a
// ciphertext that has one more.
INLINE uint addend_row(uint polynomial, uint added_components) {
  return polynomial / 2 * (added_components + 1) + polynomial % 2;
}
