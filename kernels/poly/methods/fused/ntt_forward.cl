// From coefficients to NTT form. With several blocks, `data` holds signals whose outer stages are done.
//
// SCALED   the result is multiplied by the constants' scale
#include "poly/methods/fused/ntt_rows.cl"

kernel GROUP_KERNEL void forward_rows(global const uchar *data, row_layout data_rows, global OUT_TYPE *result,
                                      row_layout result_rows, uint count, uint residues, FAMILY) {
  TEAM_LOCAL(vword, block, BLOCK);
  TAKE_PRIME();
  transform t = member_transform(false, prime, family_tables);
  row_layout rows = at_residue(data_rows, prime.residue);
  FOR_EACH_ROW (row, count) {
    writer out = open_team_result(result, at_residue(result_rows, prime.residue), row, count);
#if LOG_BLOCK < LOG_SIZE
    descend_from_signal(t, block, (global const vword *)data + signal_start(row, residues, prime));
#else
    operand in = open_operand(SIDE_A, data, rows, row, constants);
    top_pass_from_row(t, block, &in, NOTHING_UPCOMING, constants);
    descend_below_top(t, block);
#endif
    FOR_EACH_LEAF (leaf) {
      point points[LEAF];
      prefetch_share(upcoming_row(A_FORMAT, data, rows, row + 1), leaf, LEAVES);
      prefetch_leaf(out.row, sizeof(OUT_TYPE), leaf);
      next_leaf(t, points, block, leaf);
      write_stored_leaf(&out, points, leaf, SCALED, constants);
    }
  }
}
