// Linear combinations of one or two polynomials. residues.cl has the layout and the other macros.
//
// SCALED   x is multiplied by its modulus's scalar
#include "poly/ops/residues.cl"

kernel void combine(global const uchar *x_data, row_layout x_rows, global const uchar *y_data,
                    row_layout y_rows, pairing pairs, global OUT_TYPE *result, row_layout result_rows,
                    global const residue_constants *moduli, uint negates_x, uint negates_y) {
  residue_constants own = moduli[RESIDUE];
  UINT q = own.modulus.value;
  uint2 rows = pair_up(&pairs, POLYNOMIAL).first;
  reader x = open_row(X_FORMAT, x_data, at_residue(x_rows, RESIDUE), rows.x, own.modulus);
#if Y_FORMAT
  reader y = open_row(Y_FORMAT, y_data, at_residue(y_rows, RESIDUE), rows.y, own.modulus);
#endif
  writer out = open_result(result, at_residue(result_rows, RESIDUE), POLYNOMIAL);
  FOR_EACH_VECTOR(at, out.length) {
    vuint value = read_residue(&x, at);
#if SCALED
    value = times_constant(value, own.scalar, q);
#endif
    if (negates_x)
      value = subtract_modulo((vuint)0, value, q);
#if Y_FORMAT
    vuint other = read_residue(&y, at);
    value = negates_y ? subtract_modulo(value, other, q) : add_modulo(value, other, q);
#endif
    write_values(&out, at, value);
  }
}
