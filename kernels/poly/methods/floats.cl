// Approximate products of real or complex operands, around cyclic clFFT transforms of length SIZE.
// Dimension 0 runs along a signal, dimension 1 over rows. A signal is SIZE interleaved complex numbers.
// docs/exactness.md, "Floats", bounds the error.
//
// REAL                           float or double: the precision of the work and of the result
// A_TYPE, B_TYPE                 an element, or each part of a complex one
// A_PARTS, B_PARTS, OUT_PARTS    1 for real, 2 for complex
#include "common/base.cl"

#include "poly/shared.h"

#include "poly/batch/pairing.cl"

#define SIZE (constants->size)
typedef JOIN(REAL, 2) pair;

// Element `at` of `data`, as a complex number.
#define ELEMENT(type, parts)                                                                                 \
  (pair)((REAL)((global const type *)data)[at * parts],                                                      \
         parts == 2 ? (REAL)((global const type *)data)[at * parts + 1] : (REAL)0)

kernel void load(uint side, global const uchar *data, row_layout rows, global pair *spectra,
                 global const uchar *unused_table, constant product_constants *constants,
                 global uint *violations) {
  uint j = get_global_id(0), row = get_global_id(1);
  ulong at = rows.first + (ulong)row * rows.stride + j;
  if (j >= SIZE)
    return;
  pair value = 0;
  if (j < rows.length)
    value = side ? ELEMENT(B_TYPE, B_PARTS) : ELEMENT(A_TYPE, A_PARTS);
  spectra[(size_t)row * SIZE + j] = value;
}

kernel void multiply_pointwise(global const pair *a, global const pair *b, pairing pairs,
                               global pair *spectra, constant product_constants *constants) {
  uint j = get_global_id(0), row = get_global_id(1);
  if (j >= SIZE)
    return;
  partners of = pair_up(&pairs, row);
  pair sum = pairs.resume ? spectra[(size_t)row * SIZE + j] : (pair)0;
  for (uint term = 0; term < of.terms; term++) {
    uint2 rows = partners_in_term(of, term);
    pair x = a[(size_t)rows.x * SIZE + j] / (REAL)SIZE, y = b[(size_t)rows.y * SIZE + j];
    sum += (pair)(x.x * y.x - x.y * y.y, x.x * y.y + x.y * y.x);
  }
  spectra[(size_t)row * SIZE + j] = sum;
}

kernel void store(global const pair *spectra, global REAL *result, row_layout rows,
                  global const uchar *unused_table, constant product_constants *constants,
                  global uint *violations) {
  uint j = get_global_id(0), row = get_global_id(1);
  if (j >= rows.length)
    return;
  global const pair *low = spectra + (size_t)row * SIZE + j;
  pair value = constants->wrap ? low[0] + (REAL)constants->wrap * low[rows.length] : low[0];
  global REAL *out = result + (rows.first + (ulong)row * rows.stride + j) * OUT_PARTS;
  out[0] = value.x;
  if (OUT_PARTS == 2)
    out[1] = value.y;
}
