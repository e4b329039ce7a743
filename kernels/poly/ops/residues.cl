// What the kernels that need no transform are built on. Dimension 0 runs along a row, dimension 1 over the
// moduli, which may be any, and dimension 2 over polynomials.
//
// X_FORMAT, Y_FORMAT   of the arrays that are read; see shared.h. Y_FORMAT is 0 if there is only one.
#define MODULUS MODULUS_IN_INTEGERS
#define PADDED 1
#include "poly/batch/rows.cl"

#define RESIDUE ((uint)get_global_id(1))
#define POLYNOMIAL ((uint)get_global_id(2))

// Coefficients of a row that a work-item takes.
#define RUN (GPU_SHAPE ? LANES : CPU_RUN)
#define FOR_EACH_VECTOR(at, length)                                                                          \
  for (uint at = get_global_id(0) * RUN, end = LESSER(at + RUN, length); at < end; at += LANES)

// The rows modulo one of the moduli. An array with a single row for each polynomial gives that to all of
// them.
INLINE row_layout at_residue(row_layout rows, uint residue) {
  rows.first += rows.stride > rows.length ? (ulong)residue * rows.length : 0;
  return rows;
}

#if WORD_BITS == 64
INLINE vulong times_constant(vulong x, factor w, ulong q) {
  return multiply_by_factor(x, (vulong)w.value.integer, (vulong)w.quotient, q);
}
#endif
