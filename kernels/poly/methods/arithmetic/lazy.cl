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

INLINE void forward_butterfly(point *x, point *y, twiddle w, field f, bool reduce) {
  vword u = reduce ? reduced(x->part[0], f) : x->part[0], t = times(y->part[0], w, f);
  x->part[0] = u + t;
  y->part[0] = u - t;
}

INLINE void inverse_butterfly(point *x, point *y, twiddle w, field f, bool reduce) {
  vword sum = x->part[0] + y->part[0], t = times(x->part[0] - y->part[0], w, f);
  y->part[0] = reduce && ROUGH_PRODUCTS ? reduced(t, f) : t;
  x->part[0] = reduce ? reduced(sum, f) : sum;
}

INLINE point multiply_add(point sum, point a, point b, field f) {
  vword total = sum.part[0] + multiply(a, b, f).part[0];
  return (point){{REDUCED_SUMS ? reduced(total, f) : total}};
}

INLINE vword fold(vword low, vword high, bool subtract, field f) {
  return subtract ? low - high : low + high;
}
