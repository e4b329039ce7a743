// Division by a modulus p, as host/poly/ops/division.c describes it. The first `level` of the moduli are
// those of the quotient, with the factors 1 / p and p. Then come p, and the plain modulus t with the factor
// -1 / p.
//
// HAS_PLAIN_MODULUS   the remainder is a multiple of t
#include "poly/ops/residues.cl"

// The remainder, from the residue modulo p. With a plain modulus it is reduced by this work-item's modulus.
INLINE vlong remainder_of(vulong last, global const residue_constants *moduli, uint level) {
  if (!HAS_PLAIN_MODULUS)
    return centre_residue(last, moduli[level].modulus.value);
  residue_constants own = moduli[RESIDUE], plain = moduli[level + 1];
  ulong q = own.modulus.value;
  vulong multiple = times_constant(last, plain.factors[0], plain.modulus.value);
  vulong low = reduce_long(AS(long, last), false, own.modulus);
  return centre_residue(add_modulo(times_constant(multiple, own.factors[1], q), low, q), q);
}

kernel void find_remainders(global const uchar *data, row_layout rows, global OUT_TYPE *result,
                            row_layout result_rows, global const residue_constants *moduli, uint level) {
  reader last = open_row(X_FORMAT, data, rows, POLYNOMIAL, moduli[level].modulus);
  writer out = open_result(result, at_residue(result_rows, RESIDUE), POLYNOMIAL);
  FOR_EACH_VECTOR(at, out.length) {
    vlong r = remainder_of(read_residue(&last, at), moduli, level);
    write_values(&out, at, AS(ulong, r));
  }
}

kernel void divide_coefficients(global const uchar *data, row_layout rows, global const uchar *addend,
                                row_layout addend_rows, uint added_components, global OUT_TYPE *result,
                                row_layout result_rows, global const residue_constants *moduli, uint level) {
  residue_constants own = moduli[RESIDUE];
  ulong q = own.modulus.value;
  reader x = open_row(X_FORMAT, data, at_residue(rows, RESIDUE), POLYNOMIAL, own.modulus);
  reader last = open_row(X_FORMAT, data, at_residue(rows, level), POLYNOMIAL, moduli[level].modulus);
#if Y_FORMAT
  reader y = open_row(Y_FORMAT, addend, at_residue(addend_rows, RESIDUE),
                      addend_row(POLYNOMIAL, added_components), own.modulus);
#endif
  writer out = open_result(result, at_residue(result_rows, RESIDUE), POLYNOMIAL);
  FOR_EACH_VECTOR(at, out.length) {
    vulong r = reduce_long(remainder_of(read_residue(&last, at), moduli, level), true, own.modulus);
    vulong quotient = times_constant(subtract_modulo(read_residue(&x, at), r, q), own.factors[0], q);
#if Y_FORMAT
    if (POLYNOMIAL % 2 < added_components)
      quotient = add_modulo(quotient, read_residue(&y, at), q);
#endif
    write_values(&out, at, quotient);
  }
}
