// From NTT form to coefficients. With several blocks, `result` takes signals for the outer stages to finish.
#include "poly/methods/fused/ntt_rows.cl"

kernel GROUP_KERNEL void inverse_rows(global const uchar *data, row_layout data_rows, global OUT_TYPE *result,
                                      row_layout result_rows, uint count, uint residues, FAMILY) {
  TEAM_LOCAL(vword, block, BLOCK);
  TAKE_PRIME();
  transform t = member_transform(true, prime, family_tables);
  row_layout rows = at_residue(data_rows, prime.residue);
  FOR_EACH_ROW (row, count) {
    reader in = open_row(A_FORMAT, data, rows, row, constants->modulus);
    writer out = open_team_result(result, at_residue(result_rows, prime.residue), row, count);
    FOR_EACH_LEAF (leaf) {
      point points[LEAF];
      prefetch_leaf(in.row, A_FORMAT, leaf);
      prefetch_share(upcoming_result(&out), leaf, LEAVES);
      read_leaf(&in, points, leaf);
      start_leaf(t, points, block, leaf);
      if (DEPTH_FIRST)
        passes_at_leaf(t, block, leaf);
    }
    SYNCHRONISE();
#if LOG_BLOCK < LOG_SIZE
    ascend_to_signal(t, block, (global vword *)result + signal_start(row, residues, prime));
#else
    if (!DEPTH_FIRST)
      run_passes(t, block, ROOT_NODE, 1, NOTHING_UPCOMING);
    last_pass_to_row(t, block, &out, upcoming_row(A_FORMAT, data, rows, row + 1), constants);
#endif
  }
}
