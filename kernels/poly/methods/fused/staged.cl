// The fused transforms in several kernels, for signals that do not all fit in local memory. Passes over
// global memory split a signal into blocks. Dimension 0 runs along a signal, dimension 1 over rows or
// signals. `spectra` holds the signals of each row one after the other, SIGNAL vectors each.
#include "poly/methods/fused/pointwise.cl"

INLINE void load_vector(uint side, global const uchar *data, row_layout rows, global vword *spectra,
                        constant product_constants *constants, global uint *violations) {
  uint i = get_global_id(0), row = get_global_id(1);
  operand in = open_operand(side, data, rows, row, constants);
  if (i < SIGNAL)
    SPLIT_INTO(global, spectra + (size_t)row * LIMBS_OF(side) * SIGNAL, &in, i, constants);
  close_operand(&in, row, violations);
}

kernel void load(uint side, global const uchar *data, row_layout rows, global vword *spectra,
                 global const unit *tables, constant product_constants *constants, global uint *violations) {
#define LOAD_SIDE(side) load_vector(side, data, rows, spectra, constants, violations)
  WITH_SIDE(side, LOAD_SIDE);
}

#if LOG_BLOCK < LOG_SIZE
#include "poly/methods/fused/outer_pass.cl"

kernel void forward_pass(uint stage, global vword *spectra, global const unit *tables,
                         constant product_constants *constants) {
  uint signal = get_global_id(1);
  outer_pass(forward_transform(signal, tables, constants), stage, spectra + (size_t)signal * SIGNAL);
}

kernel void inverse_pass(uint stage, global vword *spectra, global const unit *tables,
                         constant product_constants *constants) {
  uint signal = get_global_id(1);
  outer_pass(inverse_transform(signal, tables, constants), stage, spectra + (size_t)signal * SIGNAL);
}
#endif

kernel GROUP_KERNEL void forward_blocks(global vword *restrict spectra, global const unit *restrict tables,
                                        constant product_constants *restrict constants) {
  local vword block[BLOCK];
  transform t = forward_transform(ROW_INDEX, tables, constants);
  global vword *signal = spectra + (size_t)ROW_INDEX * SIGNAL;
  descend_from_signal(t, block, signal);
  FOR_EACH_LEAF (leaf) {
    point points[LEAF];
    finish_leaf(t, points, block, leaf);
    PUT_POINTS(points, LEAF, SIGNAL_WORD(signal + leaf * LEAF, 1));
  }
}

kernel GROUP_KERNEL void inverse_blocks(global vword *restrict spectra, global const unit *restrict tables,
                                        constant product_constants *restrict constants) {
  local vword block[BLOCK];
  transform t = inverse_transform(ROW_INDEX, tables, constants);
  global vword *signal = spectra + (size_t)ROW_INDEX * SIGNAL;
  FOR_EACH_LEAF (leaf) {
    point points[LEAF];
    GET_POINTS(points, LEAF, SIGNAL_WORD(signal + leaf * LEAF, 1));
    start_leaf(t, points, block, leaf);
  }
  SYNCHRONISE();
  ascend_to_signal(t, block, signal);
}

// Leaves the sums in `spectra`; or, for a result in NTT form, writes it once `is_last` says they are whole.
kernel GROUP_KERNEL void multiply_blocks(global const uchar *a_data, row_layout a_rows,
                                         global const uchar *b_data, row_layout b_rows, pairing pairs,
                                         global OUT_TYPE *result, row_layout result_rows,
                                         global const unit *restrict tables,
                                         constant product_constants *restrict constants,
                                         global vword *spectra, uint is_last) {
  partners of = pair_up(&pairs, ROW_INDEX);
  FOR_EACH_LEAF (leaf) {
    global vword *first = spectra + (size_t)ROW_INDEX * OUT_LIMBS * SIGNAL + leaf * LEAF;
    point sums[OUT_LIMBS * LEAF];
    clear_leaves(sums);
    UNROLL_FEW for (int out_limb = 0; out_limb < OUT_LIMBS; out_limb++) {
      if (SEVERAL_TERMS && pairs.resume)
        GET_POINTS(sums + out_limb * LEAF, LEAF, SIGNAL_WORD(first + out_limb * SIGNAL, 1));
    }
    multiply_terms(sums, (source){a_data, a_rows}, (source){b_data, b_rows}, of, leaf, tables, constants);
#if OUT_NTT
    if (is_last) {
      writer out = open_result(result, result_rows, ROW_INDEX);
      write_leaf(&out, sums, leaf, /*scaled=*/true, constants);
      continue;
    }
#endif
    UNROLL_FEW for (int out_limb = 0; out_limb < OUT_LIMBS; out_limb++) {
      PUT_POINTS(sums + out_limb * LEAF, LEAF, SIGNAL_WORD(first + out_limb * SIGNAL, 1));
    }
  }
}

kernel void store(global const vword *spectra, global OUT_TYPE *result, row_layout rows,
                  global const unit *tables, constant product_constants *constants, global uint *violations) {
  uint i = get_global_id(0), row = get_global_id(1);
  writer out = open_result(result, rows, row);
  if (i * LANES < out.length)
    JOIN_FROM(global, spectra + (size_t)row * OUT_LIMBS * SIGNAL, &out, i, constants);
  close_result(&out, row, violations);
}
