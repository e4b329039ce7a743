// Automorphisms, by the table that host/poly/ops/automorphism.c describes.
//
// HAS_FACTORS   each coefficient is also multiplied by a factor
#include "poly/ops/residues.cl"

kernel void permute(global const uchar *data, row_layout rows, global OUT_TYPE *result,
                    row_layout result_rows, global const residue_constants *moduli,
                    global const uint *sources) {
  divisor q = moduli[RESIDUE].modulus;
  reader in = open_row(X_FORMAT, data, at_residue(rows, RESIDUE), POLYNOMIAL, q);
  writer out = open_result(result, at_residue(result_rows, RESIDUE), POLYNOMIAL);
  FOR_EACH_VECTOR(at, out.length) {
    long elements[LANES], signs[LANES];
    UNROLL for (uint lane = 0; lane < LANES; lane++) {
      uint source = sources[LESSER(at + lane, out.length - 1)];
      elements[lane] = read_element(&in, source & ~SOURCE_NEGATED);
      signs[lane] = source & SOURCE_NEGATED;
    }
    vlong x = LOAD(private, long, elements);
    vulong value = residue_if_near(&in, x);
    if (any_lane(value > q.value - 1))
      value = reduce_long(x, X_FORMAT & FORMAT_SIGNED, q);
    value = LOAD(private, long, signs) != 0 ? subtract_modulo((vulong)0, value, q.value) : value;
#if HAS_FACTORS
    global const ulong *factors = (global const ulong *)(sources + out.length) + at;
    value = multiply_by_factor(value, LOAD(global, ulong, factors), LOAD(global, ulong, factors + out.length),
                               q.value);
#endif
    write_values(&out, at, value);
  }
}
