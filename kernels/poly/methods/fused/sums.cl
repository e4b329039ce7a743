// Sums of products modulo a prime, in words of 64 bits. Such an arithmetic provides, beside what
// butterflies.cl lists:
//
//   as_factor(x)        any word of a spectrum, made fit for as_twiddle(), as a residue's word already is
//   as_twiddle(x)       x made ready to be multiplied, perhaps several times
//   product_of(y, x)    the word of a residue, or of anything with no more bits than the prime, times that
//   weighed(x, ...)     any 64 bits times a constant
//   plus(sum, term)     adds a product to a sum
//   SUMS_GROW           whether plus() leaves it to its caller to reduce the sum, when the constants say so

INLINE twiddle spectrum_as_twiddle(vword x, constant product_constants *constants) {
  return as_twiddle(as_factor(x, field_of(constants, 0)), constants);
}

INLINE void reduce_if(bool is_due, vword *words, int count, field f) {
  if (!SUMS_GROW || !is_due)
    return;
  UNROLL for (int k = 0; k < MAX_VECTORS; k++) {
    if (k < count)
      words[k] = reduced(words[k], f);
  }
}

INLINE vuint residue_of_sum(vword sum, field f) { return to_residue(reduced(sum, f), f); }

// Points that a work-item sums, and the vectors that they fill.
#define RUN (GPU_SHAPE ? LANES : SUMMED_RUN)
#define RUN_VECTORS (RUN / LANES)
