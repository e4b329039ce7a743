// The two sums of a key switch modulo one prime: each of a ciphertext's digits, transformed, times its two
// polynomials of the key. With C_FORMAT, `own` holds the transform of the digit numbered own_digit.
// `digits` has `level` rows for each ciphertext, `key` two for each digit, and `result` two for each
// ciphertext.
#include "poly/methods/fused/ntt_rows.cl"

kernel GROUP_KERNEL void accumulate_rows(global const uchar *digits, row_layout digit_rows, uint level,
                                         global const uchar *key, row_layout key_rows,
                                         global const uchar *own, row_layout own_rows, uint own_digit,
                                         global OUT_TYPE *result, row_layout result_rows,
                                         global const unit *restrict tables,
                                         constant product_constants *restrict constants) {
  local vword block[BLOCK], sums[2 * BLOCK];
  transform t = forward_transform(0, tables, constants);
  for (uint digit = 0; digit < level; digit++) {
    uint row = ROW_INDEX * level + digit;
    bool is_own = C_FORMAT && digit == own_digit;
    if (!is_own)
      descend_block(block, digits, digit_rows, row, upcoming_row(B_FORMAT, key, key_rows, 2 * digit), tables,
                    constants);
    FOR_EACH_LEAF (leaf) {
      point x[LEAF];
      prefetch_share(upcoming_row(A_FORMAT, digits, digit_rows, row + 1), leaf, LEAVES);
      if (is_own) {
        reader in = open_row(C_FORMAT, own, own_rows, ROW_INDEX, constants->modulus);
        read_stored_leaf(&in, x, leaf);
      } else {
        finish_leaf(t, x, block, leaf);
        to_stored_order(x);
      }
      NO_UNROLL for (uint component = 0; component < 2; component++) {
        reader factors = open_row(B_FORMAT, key, key_rows, 2 * digit + component, constants->modulus);
        writer out = open_result(result, result_rows, 2 * ROW_INDEX + component);
        point y[LEAF], sum[LEAF];
        read_stored_leaf(&factors, y, leaf);
        UNROLL for (int k = 0; k < LEAF; k++) sum[k].part[0] = 0;
        if (digit > 0)
          GET_LEAF(sum, sums + component * BLOCK, leaf);
        UNROLL for (int k = 0; k < LEAF; k++) sum[k] = multiply_add(sum[k], y[k], x[k], t.f);
        if (digit + 1 < level)
          PUT_LEAF(sum, sums + component * BLOCK, leaf);
        else
          write_stored_leaf(&out, sum, leaf, /*scaled=*/true, constants);
      }
    }
    SYNCHRONISE();
  }
}
