// The first of two kernels that make a key switch's sums with a group for each digit, prime and block: the
// digits' transforms. They are left in `spectra` as reduced words, where a row of several blocks has had its
// outer stages done. switching.cl has the rest.
#include "poly/methods/fused/switching.cl"

kernel GROUP_KERNEL void transform_digits(LIFTS, CIPHERTEXTS, global vword *spectra, uint residues, FAMILY) {
  local vword block[BLOCK];
  TAKE_PRIME();
  transform t = member_transform(false, prime, family_tables);
  uint row = ROW_INDEX / integers;
  lifted from = OPEN_LIFTED(row, ROW_INDEX % integers);
  global vword *spectrum = spectra + signal_start(ROW_INDEX, residues, prime);
  if (has_transform(from, components)) {
    reader own = OPEN_COMPONENT(row, components - 1);
    for (uint i = BLOCK_INDEX * BLOCK + ITEM; i < (BLOCK_INDEX + 1) * BLOCK; i += TEAM)
      spectrum[i] = reduced(to_word(read_residue(&own, i * LANES)), t.f);
    return;
  }
  descend_from_lift(t, block, from, spectrum, constants);
  FOR_EACH_LEAF (leaf) {
    point x[LEAF];
    prefetch_leaf(spectrum, sizeof(ulong), leaf);
    next_leaf(t, x, block, leaf);
    UNROLL for (int k = 0; k < LEAF; k++) spectrum[leaf * LEAF + k] = reduced(x[k].part[0], t.f);
  }
}
