// Products whose signals all fit in local memory, in one kernel. A team makes one polynomial of the result.
//
// A_READY, B_READY   the operand needs no transform: it is in NTT form, or make_spectra has left its spectra
// MAKE_SPECTRA       defined for the program of make_spectra, which transforms one operand alone
//
// Local memory holds the signals of a, then of b, then of the sums, as far as each needs any.
#include "poly/methods/fused/pointwise.cl"

INLINE void load_operand(local vword *signals, uint side, source from, uint row, upcoming next,
                         global const unit *tables, constant product_constants *constants,
                         global uint *violations) {
  operand in = open_operand(side, from.data, from.rows, row, constants);
  descend_from_row(signals, &in, next, tables, constants);
  close_operand(&in, row, violations);
}

INLINE upcoming row_after(uint side, source from, uint row) {
  return upcoming_row(FORMAT_OF(side), from.data, from.rows, row + 1);
}

#ifdef MAKE_SPECTRA
kernel GROUP_KERNEL void make_spectra(uint side, global const uchar *data, row_layout rows, uint count,
                                      global vword *restrict spectra, global const unit *restrict tables,
                                      constant product_constants *restrict constants,
                                      global uint *violations) {
  TEAM_LOCAL(vword, signals, OPERAND_LIMBS * SIGNAL);
  source from = {data, rows};
#define LOAD_SIDE(side)                                                                                      \
  load_operand(signals, side, from, row, row_after(side, from, row), tables, constants, violations)
  FOR_EACH_ROW (row, count) {
    WITH_SIDE(side, LOAD_SIDE);
    NO_UNROLL for (uint limb = 0; limb < LIMBS_OF(side) && !IS_SPARE(count); limb++) {
      global vword *signal = spectra + ((size_t)row * LIMBS_OF(side) + limb) * SIGNAL;
      FOR_EACH_LEAF (leaf) {
        point points[LEAF];
        finish_leaf(forward_transform(limb, tables, constants), points, signals + limb * SIGNAL, leaf);
        PUT_POINTS(points, LEAF, SIGNAL_WORD(signal + leaf * LEAF, 1));
      }
    }
  }
}
#else

#define IS_READY(side) ((side) ? B_READY : A_READY)
// Signals of each operand in local memory.
#define A_LOCAL (A_READY ? 0 : A_LIMBS)
#define B_LOCAL (B_READY ? 0 : B_LIMBS)
// The sums of ready operands can stay in registers. A CPU that has them in local memory anyway does better to
// stream one term at a time.
#define SUMS_IN_REGISTERS (A_READY && B_READY && (GPU_SHAPE || OUT_NTT))
// The first signal of the sums. A single term's product may overwrite its operands.
#define SUMS_AT (SEVERAL_TERMS ? A_LOCAL + B_LOCAL : 0)
#define LOCAL_SIGNALS (SUMS_IN_REGISTERS && OUT_NTT ? 0 : GREATER(SUMS_AT + OUT_LIMBS, A_LOCAL + B_LOCAL))

// A leaf of each of an operand's spectra, from wherever they are.
INLINE void spectrum_leaves(point *points, uint side, local const vword *signals, source from, uint row,
                            uint leaf, global const unit *tables, constant product_constants *constants) {
  if (IS_READY(side)) {
    read_ready_leaves(points, side, from, row, leaf, constants);
    return;
  }
  prefetch_share(row_after(side, from, row), leaf, LEAVES);
  UNROLL_FEW for (uint limb = 0; limb < OPERAND_LIMBS; limb++) {
    if (limb < LIMBS_OF(side))
      finish_leaf(forward_transform(limb, tables, constants), points + limb * LEAF, signals + limb * SIGNAL,
                  leaf);
  }
}

// Keeps a leaf's sums for the next term, or after the last sends them on their way to the result.
INLINE void pass_on_leaves(point *sums, bool is_last, local vword *signals, writer *out, uint leaf,
                           global const unit *tables, constant product_constants *constants) {
#if OUT_NTT
  if (is_last) {
    write_leaf(out, sums, leaf, /*scaled=*/true, constants);
    return;
  }
#endif
  UNROLL_FEW for (uint out_limb = 0; out_limb < OUT_LIMBS; out_limb++) {
    if (is_last)
      transform_leaf(inverse_transform(out_limb, tables, constants), sums + out_limb * LEAF, leaf);
    PUT_LEAF(sums + out_limb * LEAF, signals + out_limb * SIGNAL, leaf);
  }
}

INLINE void multiply_row(local vword *signals, source a, source b, partners of, writer out, uint row,
                         global const unit *tables, constant product_constants *constants,
                         global uint *violations) {
  local vword *b_signals = signals + A_LOCAL * SIGNAL, *sum_signals = signals + SUMS_AT * SIGNAL;
  uint rounds = SEVERAL_TERMS && !SUMS_IN_REGISTERS ? of.terms : 1;
  for (uint term = 0; term < rounds; term++) {
    uint2 rows = SEVERAL_TERMS ? partners_in_term(of, term) : of.first;
    if (!A_READY)
      load_operand(signals, SIDE_A, a, rows.x, upcoming_result(&out), tables, constants, violations);
    if (!B_READY)
      load_operand(b_signals, SIDE_B, b, rows.y, A_READY ? upcoming_result(&out) : NOTHING_UPCOMING, tables,
                   constants, violations);
    FOR_EACH_LEAF (leaf) {
      point x[A_LIMBS * LEAF], y[B_LIMBS * LEAF], sums[OUT_LIMBS * LEAF];
      clear_leaves(sums);
      if (SUMS_IN_REGISTERS) {
        multiply_terms(sums, a, b, of, leaf, tables, constants);
      } else {
        spectrum_leaves(x, SIDE_A, signals, a, rows.x, leaf, tables, constants);
        spectrum_leaves(y, SIDE_B, b_signals, b, rows.y, leaf, tables, constants);
        UNROLL_FEW for (uint out_limb = 0; out_limb < OUT_LIMBS; out_limb++) {
          if (term > 0)
            GET_LEAF(sums + out_limb * LEAF, sum_signals + out_limb * SIGNAL, leaf);
        }
        multiply_leaves(sums, x, y, leaf, tables, constants);
      }
      pass_on_leaves(sums, term + 1 == rounds, sum_signals, &out, leaf, tables, constants);
    }
    SYNCHRONISE();
  }
  if (!OUT_NTT)
    ascend_to_row(sum_signals, &out, NOTHING_UPCOMING, tables, constants);
  close_result(&out, row, violations);
}

kernel GROUP_KERNEL void multiply_rows(global const uchar *a_data, row_layout a_rows,
                                       global const uchar *b_data, row_layout b_rows, pairing pairs,
                                       global OUT_TYPE *result, row_layout result_rows,
                                       global const unit *restrict tables,
                                       constant product_constants *restrict constants,
                                       global uint *violations) {
  TEAM_LOCAL(vword, signals, GREATER(LOCAL_SIGNALS * SIGNAL, 1));
#if !GPU_SHAPE
  volatile vint aligned = 0; // LLVM aligns the stack for variables, but not for the registers that it spills
#endif
  FOR_EACH_ROW (row, pairs.count)
    multiply_row(signals, (source){a_data, a_rows}, (source){b_data, b_rows}, pair_up(&pairs, row),
                 open_team_result(result, result_rows, row, pairs.count), row, tables, constants, violations);
}
#endif
