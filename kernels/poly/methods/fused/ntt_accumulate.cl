// The sums of a key switch in one kernel, for a CPU whose local memory holds a row. No digit's transform
// goes to memory. A group takes one ciphertext modulo one prime, and keeps its sums as words in the result's
// rows until the last digit. switching.cl has the rest.
#include "poly/methods/fused/switching.cl"

// Turns a leaf's sums into residues, after adding the addend times the scale, if that `is_added`.
INLINE void finish_sums(writer *out, bool is_added, const reader *addend, twiddle scale, uint leaf, field f) {
  NO_UNROLL for (uint i = leaf * LEAF; i < (leaf + 1) * LEAF; i++) {
    vword sum = ((global const vword *)out->row)[i];
    if (is_added)
      sum = plus(sum, times(to_word(read_residue(addend, i * LANES)), scale, f), f);
    write_values(out, i * LANES, residue_of_sum(sum, f));
  }
}

INLINE void prepare_factors(const point *points, twiddle *factors, constant product_constants *constants) {
  vword words[MAX_VECTORS];
  UNROLL for (int k = 0; k < LEAF; k++) words[k] = points[k].part[0];
  reduce_if(constants->reduces_factors, words, LEAF, field_of(constants, 0));
  UNROLL for (int k = 0; k < LEAF; k++) factors[k] = spectrum_as_twiddle(words[k], constants);
}

kernel GROUP_KERNEL void accumulate_rows(LIFTS, CIPHERTEXTS, global const uchar *key, row_layout key_rows,
                                         SUMS, FAMILY) {
  local vword block[BLOCK];
  TAKE_PRIME();
  transform t = member_transform(false, prime, family_tables);
  row_layout own_key_rows = at_residue(key_rows, constants->place);
  NO_UNROLL for (uint digit = 0; digit < integers; digit++) {
    bool is_last = digit + 1 == integers;
    lifted from = OPEN_LIFTED(ROW_INDEX, digit),
           next = OPEN_LIFTED(ROW_INDEX + is_last, (digit + 1) % integers);
    bool is_ready = has_transform(from, components);
    reader own = OPEN_COMPONENT(ROW_INDEX, components - 1);
    if (!is_ready)
      descend_from_lift(t, block, from, 0, constants);
    FOR_EACH_LEAF (leaf) {
      point x[LEAF];
      twiddle factors[LEAF];
      prefetch_parts(next, leaf);
      if (is_ready) {
        prefetch_leaf(own.row, C_FORMAT, leaf);
        read_stored_leaf(&own, x, leaf);
      } else {
        next_leaf(t, x, block, leaf);
      }
      prepare_factors(x, factors, constants);
      NO_UNROLL for (uint component = 0; component < 2; component++) {
        reader part = open_row(B_FORMAT, key, own_key_rows, 2 * digit + component, constants->modulus);
        writer out = OPEN_SUM(ROW_INDEX, component);
        global vword *kept = (global vword *)out.row + leaf * LEAF;
        vword sum[MAX_VECTORS];
        prefetch_leaf(part.row, B_FORMAT, leaf);
        prefetch_leaf(out.row, sizeof(ulong), leaf);
        UNROLL for (int k = 0; k < LEAF; k++) sum[k] = 0;
        if (digit > 0) {
          UNROLL for (int k = 0; k < LEAF; k++) sum[k] = kept[k];
        }
        add_products(sum, &part, leaf * LEAF * LANES, factors, LEAF, constants);
        UNROLL for (int k = 0; k < LEAF; k++) kept[k] = sum[k];
        if (is_last) {
          reader addend = OPEN_COMPONENT(ROW_INDEX, component);
          prefetch_leaf(addend.row, C_FORMAT, leaf);
          finish_sums(&out, has_addend(from.how, component, components), &addend, spread(&from.how->scale),
                      leaf, t.f);
        }
      }
    }
  }
}
