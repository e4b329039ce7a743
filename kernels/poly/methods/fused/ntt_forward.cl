// From coefficients to NTT form.
//
// SCALED   the result is multiplied by the constants' scale
#include "poly/methods/fused/ntt_rows.cl"

kernel GROUP_KERNEL void forward_rows(global const uchar *data, row_layout rows, global OUT_TYPE *result,
                                      row_layout result_rows, uint count, global const unit *restrict tables,
                                      constant product_constants *restrict constants) {
  TEAM_LOCAL(vword, block, BLOCK);
  FOR_EACH_ROW (row, count) {
    writer out = open_team_result(result, result_rows, row, count);
    descend_block(block, data, rows, row, upcoming_result(&out), tables, constants);
    FOR_EACH_LEAF (leaf) {
      point points[LEAF];
      prefetch_share(upcoming_row(A_FORMAT, data, rows, row + 1), leaf, LEAVES);
      finish_leaf(forward_transform(0, tables, constants), points, block, leaf);
      write_leaf(&out, points, leaf, SCALED, constants);
    }
  }
}
