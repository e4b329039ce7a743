// The residues of the integers nearest to some doubles, which are read as their bits.
#include "poly/ops/residues.cl"

#define FRACTION_BITS 52
#define EXPONENT_MASK 0x7ffL
#define EXPONENT_OF_UNITS 1075L                  // at which the last bit of the fraction stands for 1
#define LOWEST_EXPONENT (EXPONENT_OF_UNITS - 62) // bounds a shift; all that lies below rounds to 0 anyway

kernel void round_doubles(global const uchar *data, row_layout rows, global OUT_TYPE *result,
                          row_layout result_rows, global const residue_constants *moduli,
                          global uint *violations) {
  divisor q = moduli[RESIDUE].modulus;
  reader in = open_row(X_FORMAT, data, rows, POLYNOMIAL, q);
  writer out = open_result(result, at_residue(result_rows, RESIDUE), POLYNOMIAL);
  FOR_EACH_VECTOR(at, rows.length) {
    vlong bits = read_longs(&in, at), exponent = bits >> FRACTION_BITS & EXPONENT_MASK;
    if (any_lane((vlong)(exponent == EXPONENT_MASK)))
      atomic_min(violations, POLYNOMIAL);
    vlong significand = (bits & ((1L << FRACTION_BITS) - 1)) | 1L << FRACTION_BITS;
    vlong doublings = exponent - EXPONENT_OF_UNITS;
    // Zero and the subnormal numbers lose every bit here, with the one that they do not have.
    vlong lost =
        EXPONENT_OF_UNITS - GREATER(LESSER(exponent, (vlong)EXPONENT_OF_UNITS), (vlong)LOWEST_EXPONENT);
    vulong x = reduce_long((significand + ((vlong)1 << lost >> 1)) >> lost, false, q);
    for (; any_lane((vlong)(doublings > 0L)); doublings -= 1L)
      x = doublings > 0L ? add_modulo(x, x, q.value) : x;
    write_values(&out, at, bits < 0L ? subtract_modulo((vulong)0, x, q.value) : x);
  }
}
