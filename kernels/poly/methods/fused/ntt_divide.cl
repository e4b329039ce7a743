// (x - r) / p, plus an addend if there is one. All are in NTT form but the remainder r, which is transformed
// here. The constants' scale is 1 / p. r has A_FORMAT, x has B_FORMAT, and the addend has C_FORMAT.
#include "poly/methods/fused/ntt_rows.cl"

kernel GROUP_KERNEL void divide_rows(global const uchar *remainders, row_layout remainder_rows,
                                     global const uchar *data, row_layout rows, global const uchar *addend,
                                     row_layout addend_rows, uint added_components, global OUT_TYPE *result,
                                     row_layout result_rows, global const unit *restrict tables,
                                     constant product_constants *restrict constants) {
  local vword block[BLOCK];
  transform t = forward_transform(0, tables, constants);
  UINT q = constants->modulus.value;
  reader dividend = open_row(B_FORMAT, data, rows, ROW_INDEX, constants->modulus);
  writer out = open_result(result, result_rows, ROW_INDEX);
  descend_block(block, remainders, remainder_rows, ROW_INDEX, upcoming_row(B_FORMAT, data, rows, ROW_INDEX),
                tables, constants);
  FOR_EACH_LEAF (leaf) {
    point r[LEAF];
    vuint x[MAX_VECTORS];
    prefetch_share(upcoming_row(A_FORMAT, remainders, remainder_rows, ROW_INDEX + 1), leaf, LEAVES);
    finish_leaf(t, r, block, leaf);
    to_stored_order(r);
    read_residues(&dividend, x, LEAF, leaf * LEAF * LANES, LANES);
    UNROLL for (int k = 0; k < LEAF; k++) {
      vword difference = fold(to_word(x[k]), reduced(r[k].part[0], t.f), /*subtract=*/true, t.f);
      x[k] = scaled_residue(difference, constants);
    }
#if C_FORMAT
    if (ROW_INDEX % 2 < added_components) {
      vuint y[MAX_VECTORS];
      reader other = open_row(C_FORMAT, addend, addend_rows, addend_row(ROW_INDEX, added_components),
                              constants->modulus);
      read_residues(&other, y, LEAF, leaf * LEAF * LANES, LANES);
      UNROLL for (int k = 0; k < LEAF; k++) x[k] = add_modulo(x[k], y[k], q);
    }
#endif
    UNROLL for (int k = 0; k < LEAF; k++) write_values(&out, (leaf * LEAF + k) * LANES, x[k]);
  }
}
