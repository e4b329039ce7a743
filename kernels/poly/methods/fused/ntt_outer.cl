// The stages above the blocks, for a transformer whose rows are several. Dimension 0 runs along a signal, and
// dimension 1 over rows. Each row has `residues` signals.
//
// IS_INVERSE   the direction
// LIFTED       the signals are those of lift.cl
#if LIFTED
#include "poly/methods/fused/lift.cl"
#else
#include "poly/methods/fused/ntt_rows.cl"
#endif

#include "poly/methods/fused/outer_pass.cl"

#define OWN_SIGNAL (signals + signal_start(get_global_id(1), residues, prime))

kernel void pass_over_signals(uint stage, global vword *signals, uint residues, FAMILY) {
  own_prime prime = prime_of(primes, family);
  outer_pass(member_transform(IS_INVERSE, prime, family_tables), stage, OWN_SIGNAL);
}

#if LIFTED
kernel void lift_signals(LIFTS, global vword *signals, uint residues, FAMILY) {
  TAKE_PRIME();
  uint i = get_global_id(0), row = get_global_id(1);
  if (i >= SIGNAL)
    return;
  point points[MAX_VECTORS];
  lift_points(OPEN_LIFTED(row / integers, row % integers), points, 1, i, 0, constants);
  OWN_SIGNAL[i] = points[0].part[0];
}
#elif IS_INVERSE
kernel void store_signals(global OUT_TYPE *result, row_layout rows, global vword *signals, uint residues,
                          FAMILY) {
  TAKE_PRIME();
  uint i = get_global_id(0);
  writer out = open_result(result, at_residue(rows, prime.residue), get_global_id(1));
  if (i < SIGNAL)
    write_values(&out, i * LANES, scaled_residue(OWN_SIGNAL[i], constants));
}
#else
kernel void load_signals(global const uchar *data, row_layout rows, global vword *signals, uint residues,
                         FAMILY) {
  TAKE_PRIME();
  uint i = get_global_id(0);
  reader in = open_row(A_FORMAT, data, at_residue(rows, prime.residue), get_global_id(1), constants->modulus);
  if (i < SIGNAL)
    OWN_SIGNAL[i] = to_word(read_residue(&in, i * LANES));
}
#endif
