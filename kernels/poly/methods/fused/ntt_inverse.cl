// From NTT form to coefficients. With several blocks, `result` takes signals for the outer stages to finish.
#include "poly/methods/fused/ntt_rows.cl"

kernel GROUP_KERNEL void inverse_rows(global const uchar *data, row_layout rows, global OUT_TYPE *result,
                                      row_layout result_rows, uint count, global const unit *restrict tables,
                                      constant product_constants *restrict constants) {
  TEAM_LOCAL(vword, block, BLOCK);
  FOR_EACH_ROW (row, count) {
    transform t = inverse_transform(0, tables, constants);
    reader in = open_row(A_FORMAT, data, rows, row, constants->modulus);
    writer out = open_team_result(result, result_rows, row, count);
    FOR_EACH_LEAF (leaf) {
      point points[LEAF];
      prefetch_share(upcoming_result(&out), leaf, LEAVES);
      read_leaf(&in, points, leaf);
      start_leaf(t, points, block, leaf);
    }
    SYNCHRONISE();
#if LOG_BLOCK < LOG_SIZE
    ascend_to_signal(t, block, (global vword *)result + (size_t)row * SIGNAL);
#else
    ascend_to_row(block, &out, upcoming_row(A_FORMAT, data, rows, row + 1), tables, constants);
#endif
  }
}
