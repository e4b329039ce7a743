// Linear maps from the residues of a coefficient to others, by the steps that shared.h describes: changes of
// base, divisions, and the parts of digits and remainders. A work-item takes every modulus.
//
// With Y_FORMAT, the result's polynomials come in twos, and each two get the first `added` polynomials of a
// row of y added. Such a row has one more than that.
#include "poly/ops/residues.cl"

#define VECTORS_AHEAD 16 // that are prefetched
#define VECTORS (GPU_SHAPE ? 1 : REBASE_VECTORS)
#define FOR_EACH_IN_HAND(k) UNROLL for (uint k = 0; k < VECTORS; k++)

#if LANES == 1
typedef uint limb;
#else
typedef vulong limb;
#endif
// A work-item's limbs lie a group apart.
#define LIMB(index, k) limbs[((index)*VECTORS + (k)) * (GPU_SHAPE ? get_local_size(0) : 1)]

INLINE void cut_into_limbs(local limb *limbs, global const rebase_step *step, const vulong *x) {
  NO_UNROLL for (uint i = 0; i < step->own_limbs; i++) {
    FOR_EACH_IN_HAND (k) {
      LIMB(step->kept_limbs + i, k) = (limb)(x[k] >> (i * REBASE_LIMB_BITS) & ((1 << REBASE_LIMB_BITS) - 1));
    }
  }
}

// low + high * 2^32. Its quotient has 30 bits, so that its top 32 give it, or one less.
INLINE vulong reduce_halves(vulong low, vulong high, global const rebase_step *step) {
  ulong q = step->modulus.value;
  uint bits = step->modulus_bits;
  vulong upper = high + (low >> 32), wrapped = low + (high << 32);
  if (bits > 63)
    return add_modulo(times_constant(upper, step->two_to_32, q), low_half(low), q);
  vulong top = bits >= 34 ? upper >> (bits - 34) : wrapped >> (bits - 2);
  vulong quotient = low_half(top) * (ulong)step->short_reciprocal >> 33;
  vulong rest = wrapped - quotient * q;
  return where_negative(rest - q, rest, rest - q);
}

INLINE void weigh_limbs(vulong *x, local const limb *limbs, global const rebase_step *step,
                        global const ulong *weights) {
  uint end = step->kept_limbs + (step->source == NO_RESIDUE ? 0 : step->own_limbs);
  vulong low[VECTORS], high[VECTORS];
  FOR_EACH_IN_HAND (k) {
    low[k] = low_half((vulong)step->offset);
    high[k] = (vulong)step->offset >> 32;
  }
  NO_UNROLL for (uint i = step->first_limb; i < end; i++) {
    vulong weight = (vulong)*weights++;
    FOR_EACH_IN_HAND (k) {
      vulong value = low_half(LIMB(i, k));
      low[k] += value * low_half(weight);
      high[k] += value * (weight >> 32);
    }
  }
  FOR_EACH_IN_HAND (k)
    x[k] = reduce_halves(low[k], high[k], step);
}

INLINE void read_vectors(vulong *x, uint format, global const uchar *row, uint length, uint at, divisor q) {
  reader in = open_row(format, row, (row_layout){.length = length}, 0, q);
  prefetch_bytes(row + (at + VECTORS_AHEAD * LANES) * (format & FORMAT_BYTES),
                 VECTORS * LANES * (format & FORMAT_BYTES));
  read_residues(&in, x, VECTORS, at, LANES);
}

// Sets `found` unless it is NULL, if one of the coefficients is 0.
INLINE void look_for_zeros(const vulong *x, uint at, uint length, global uint *found) {
  for (uint i = 0; found && i < VECTORS * LANES && at + i < length; i++)
    if (((const ulong *)x)[i] == 0)
      atomic_or(found, 1);
}

kernel void rebase(global const uchar *data, row_layout rows, global const uchar *addend,
                   row_layout addend_rows, uint added, global OUT_TYPE *result, row_layout result_rows,
                   global const rebase_step *restrict steps, uint count, global uint *has_zero,
                   local limb *all_limbs) {
  local limb *limbs = all_limbs + get_local_id(0);
  uint first = get_global_id(0) * RUN, end = LESSER(first + RUN, rows.length);
  for (uint at = first; at < end; at += VECTORS * LANES)
    for (global const rebase_step *step = steps; step < steps + count; step++) {
      divisor q = step->modulus;
      vulong x[VECTORS];
      if (step->source != NO_RESIDUE)
        read_vectors(x, X_FORMAT, row_start(X_FORMAT, data, at_residue(rows, step->source), POLYNOMIAL),
                     rows.length, at, q);
      if (step->is_plain) {
        FOR_EACH_IN_HAND (k)
          x[k] = add_modulo(x[k], (vulong)step->offset, q.value);
      } else {
        if (step->source != NO_RESIDUE)
          cut_into_limbs(limbs, step, x);
        weigh_limbs(x, limbs, step, (global const ulong *)((global const uchar *)steps + step->weights_at));
      }
      if (step->is_kept)
        cut_into_limbs(limbs, step, x);
      if (step->target == NO_RESIDUE)
        continue;
#if Y_FORMAT
      if (POLYNOMIAL % 2 < added) {
        vulong y[VECTORS];
        uint row = POLYNOMIAL / 2 * (added + 1) + POLYNOMIAL % 2;
        read_vectors(y, Y_FORMAT, row_start(Y_FORMAT, addend, at_residue(addend_rows, step->target), row),
                     rows.length, at, q);
        FOR_EACH_IN_HAND (k)
          x[k] = add_modulo(x[k], y[k], q.value);
      }
#endif
      writer out = open_result(result, at_residue(result_rows, step->target), POLYNOMIAL);
      prefetch_bytes((global const uchar *)(out.row + at + VECTORS_AHEAD * LANES),
                     VECTORS * LANES * sizeof(OUT_TYPE));
      FOR_EACH_IN_HAND (k)
        write_values(&out, at + k * LANES, x[k]);
      look_for_zeros(x, at, rows.length, has_zero);
    }
}
