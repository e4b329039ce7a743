// (x - r) times the lift's scale. x and the result are in NTT form, and x has B_FORMAT. The remainder r is
// lifted and transformed here.
#include "poly/methods/fused/lift.cl"

kernel GROUP_KERNEL void divide_rows(LIFTS, global const vword *signals, uint residues,
                                     global const uchar *data, row_layout rows, global OUT_TYPE *result,
                                     row_layout result_rows, FAMILY) {
  local vword block[BLOCK];
  TAKE_PRIME();
  transform t = member_transform(false, prime, family_tables);
  lifted remainder = OPEN_LIFTED(ROW_INDEX, 0);
  reader dividend = open_row(B_FORMAT, data, at_residue(rows, prime.residue), ROW_INDEX, constants->modulus);
  writer out = open_result(result, at_residue(result_rows, prime.residue), ROW_INDEX);
  descend_from_lift(t, block, remainder, signals + signal_start(ROW_INDEX, residues, prime), constants);
  FOR_EACH_LEAF (leaf) {
    point r[LEAF];
    vuint x[MAX_VECTORS];
    prefetch_leaf(dividend.row, B_FORMAT, leaf);
    prefetch_leaf(out.row, sizeof(OUT_TYPE), leaf);
    prefetch_parts(OPEN_LIFTED(ROW_INDEX + 1, 0), leaf);
    next_leaf(t, r, block, leaf);
    read_residues(&dividend, x, LEAF, leaf * LEAF * LANES, LANES);
    if (!SUMS_GROW || constants->reduces_factors) {
      UNROLL for (int k = 0; k < LEAF; k++) r[k].part[0] = reduced(r[k].part[0], t.f);
    }
    UNROLL for (int k = 0; k < LEAF; k++) {
      vword difference = fold(to_word(x[k]), r[k].part[0], /*subtract=*/true, t.f);
      vword quotient = times(difference, spread(&remainder.how->scale), t.f);
      write_values(&out, (leaf * LEAF + k) * LANES, to_residue(quotient, t.f));
    }
  }
}
