// The butterflies and sums of the arithmetics whose words have either sign, from their times() and reduced().
// Words grow until the host's schedule has them reduced: docs/exactness.md, "NTTs in signed words".
//
// REDUCED_FACTORS   0, 1 or 2: the factors of a pointwise product that are reduced first
// REDUCED_SUMS      a sum of pointwise products is reduced after each term
// ROUGH_PRODUCTS    set by the arithmetic, if its times() can give more than half of what a word holds
#ifndef ROUGH_PRODUCTS
#define ROUGH_PRODUCTS 0
#endif

INLINE point multiply(point a, point b, field f);

INLINE void reduce_inputs(point *x, point *y, field f) {
  x->part[0] = reduced(x->part[0], f);
  if (GROWING_PRODUCTS)
    y->part[0] = reduced(y->part[0], f);
}

INLINE void forward_butterfly(point *x, point *y, twiddle w, field f) {
  vword u = x->part[0], t = times(y->part[0], w, f);
  x->part[0] = u + t;
  y->part[0] = u - t;
}

INLINE void inverse_butterfly(point *x, point *y, twiddle w, field f) {
  vword sum = x->part[0] + y->part[0];
  y->part[0] = times(x->part[0] - y->part[0], w, f);
  x->part[0] = sum;
}

INLINE void reduce_outputs(point *x, point *y, field f) {
  if (ROUGH_PRODUCTS)
    y->part[0] = reduced(y->part[0], f);
  x->part[0] = reduced(x->part[0], f);
}

INLINE point multiply_add(point sum, point a, point b, field f) {
  vword total = sum.part[0] + multiply(a, b, f).part[0];
  return (point){{REDUCED_SUMS ? reduced(total, f) : total}};
}

INLINE vword fold(vword low, vword high, bool subtract, field f) {
  return subtract ? low - high : low + high;
}

#if WORD_BITS == 64
#define SUMS_GROW 1
INLINE vword as_factor(vword x, field f) { return x; }
INLINE vword product_of(vword y, twiddle x, field f) { return times(y, x, f); }
INLINE vword plus(vword sum, vword term, field f) { return sum + term; }

// A word that is too wide to be exact is taken in halves.
INLINE vword weighed(vulong x, bool is_wide, twiddle w, twiddle w_of_high_half, field f) {
  if (!is_wide)
    return times(to_word(x), w, f);
  return times(to_word(low_half(x)), w, f) + times(to_word(x >> 32), w_of_high_half, f);
}
#endif
