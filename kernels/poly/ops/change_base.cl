// Exact change of RNS base, as host/poly/ops/change_base.c describes it. A work-item takes every modulus.
#include "poly/ops/residues.cl"

// `sum`, plus the first `count` digits times the row's weights. A work-item's digits lie a group apart in
// local memory.
INLINE vulong weighted_sum(vulong sum, local const vulong *digits, global const base_row *row, uint count) {
  ulong q = row->modulus.value;
  for (uint j = 0; j < count; j++)
    sum = add_modulo(sum, times_constant(digits[j * get_local_size(0)], row->weights[j], q), q);
  return sum;
}

kernel void change_base(global const uchar *data, row_layout rows, global OUT_TYPE *result,
                        row_layout result_rows, global const base_row *base, uint level, uint targets,
                        local vulong *all_digits) {
  local vulong *digits = all_digits + get_local_id(0);
  FOR_EACH_VECTOR(at, rows.length) {
    // Compares the integer with the largest positive one, from the lowest digit up: the last to differ
    // decides.
    vlong is_negative = 0;
    for (uint i = 0; i < level; i++) {
      global const base_row *row = &base[i];
      reader in = {.format = X_FORMAT,
                   .row = row_start(X_FORMAT, data, at_residue(rows, i), POLYNOMIAL),
                   .length = rows.length,
                   .modulus = row->modulus};
      vulong residue = reduce_long(read_longs(&in, at), X_FORMAT & FORMAT_SIGNED, row->modulus);
      vulong digit = weighted_sum(times_constant(residue, row->own, row->modulus.value), digits, row, i);
      digits[i * get_local_size(0)] = digit;
      is_negative = digit == row->largest_positive ? is_negative : (vlong)(digit > row->largest_positive);
    }
    for (uint i = 0; i < targets; i++) {
      global const base_row *row = &base[level + i];
      writer out = open_result(result, at_residue(result_rows, i), POLYNOMIAL);
      vulong excess = is_negative != 0 ? (vulong)row->own.value.integer : (vulong)0;
      write_values(&out, at,
                   subtract_modulo(weighted_sum(0, digits, row, level), excess, row->modulus.value));
    }
  }
}
