// The rows of a and b in the first term of a row of the result.
INLINE uint2 pair_up(const pairing *pairs, uint row) {
  uint2 rows = 0;
  for (uint axis = pairs->rank - 1; axis > 0; axis--) {
    uint outer = row / pairs->extent[axis];
    rows += (row - outer * pairs->extent[axis]) * (uint2)(pairs->stride[0][axis], pairs->stride[1][axis]);
    row = outer;
  }
  return rows + row * (uint2)(pairs->stride[0][0], pairs->stride[1][0]);
}
