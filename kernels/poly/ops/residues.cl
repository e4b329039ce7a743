// What the kernels that need no transform are built on. Dimension 0 runs along a row, dimension 1 over the
// moduli, which may be any, and dimension 2 over polynomials.
//
// X_FORMAT, Y_FORMAT   of the arrays that are read; see shared.h. Y_FORMAT is 0 if there is only one.
// PADDED               may be set to 0, if rows are whole vectors
#define MODULUS MODULUS_IN_INTEGERS
#ifndef PADDED
#define PADDED 1
#endif
#include "poly/batch/rows.cl"

#include "poly/ops/shared.h"

#define RESIDUE ((uint)get_global_id(1))
#define POLYNOMIAL ((uint)get_global_id(2))

// Coefficients of a row that a work-item takes.
#define RUN (GPU_SHAPE ? LANES : CPU_RUN)
#define FOR_EACH_VECTOR(at, length)                                                                          \
  for (uint at = get_global_id(0) * RUN, end = LESSER(at + RUN, length); at < end; at += LANES)

#if WORD_BITS == 64
INLINE vulong times_constant(vulong x, factor w, ulong q) {
  return multiply_by_factor(x, (vulong)w.value.integer, (vulong)w.quotient, q);
}
#endif
