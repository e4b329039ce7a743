// The arithmetic of the NTT modulo a prime that leaves no bit of 64 to spare, such as 2^64 - 2^32 + 1. Words
// are always in [0, p), and the prime is the modulus. butterflies.cl lists what an arithmetic provides, and
// docs/exactness.md, "NTTs in unsigned words", proves the product.
#define WORD ulong
#define TWIDDLE_PARTS 2 // w, and floor(w * 2^64 / p)
#include "poly/methods/arithmetic/primes.cl"

typedef struct {
  ulong p, inverse;
} field;

INLINE field field_of(constant product_constants *constants, uint index) {
  return (field){constants->primes[index].prime, constants->primes[index].inverse};
}

INLINE vword reduced(vword x, field f) { return x; }
INLINE vword to_word(vuint residue) { return residue; }
INLINE vuint to_residue(vword x, field f) { return x; }
INLINE vword times(vword x, twiddle w, field f) { return multiply_by_factor(x, w.part[0], w.part[1], f.p); }

INLINE void split(vlong x, uint side, vword *limbs, constant product_constants *constants) {
  limbs[0] = AS(ulong, x);
}

INLINE void reduce_inputs(point *x, point *y, field f) {}
INLINE void reduce_outputs(point *x, point *y, field f) {}

INLINE void forward_butterfly(point *x, point *y, twiddle w, field f) {
  vword u = x->part[0], t = times(y->part[0], w, f);
  x->part[0] = add_modulo(u, t, f.p);
  y->part[0] = subtract_modulo(u, t, f.p);
}

INLINE void inverse_butterfly(point *x, point *y, twiddle w, field f) {
  vword sum = add_modulo(x->part[0], y->part[0], f.p);
  y->part[0] = times(subtract_modulo(x->part[0], y->part[0], f.p), w, f);
  x->part[0] = sum;
}

// Montgomery's product: a * b / 2^64. The final scale restores the factor.
INLINE point multiply(point a, point b, field f) {
  vword x = a.part[0], y = b.part[0];
  return (point){{subtract_modulo(high_product(x, y), high_product(x * y * f.inverse, (vword)f.p), f.p)}};
}

INLINE point multiply_add(point sum, point a, point b, field f) {
  return (point){{add_modulo(sum.part[0], multiply(a, b, f).part[0], f.p)}};
}

INLINE vword fold(vword low, vword high, bool subtract, field f) {
  return subtract ? subtract_modulo(low, high, f.p) : add_modulo(low, high, f.p);
}

#define SUMS_GROW 0
INLINE vword as_factor(vword x, field f) { return x; }
INLINE vword plus(vword sum, vword term, field f) { return add_modulo(sum, term, f.p); }

// No estimate of Shoup's quotient would do here. So this is x * 2^64, for Montgomery's product.
INLINE twiddle as_twiddle(vword x, constant product_constants *constants) {
  twiddle shift = spread(&constants->primes[0].two_to_32);
  field f = field_of(constants, 0);
  return (twiddle){{times(times(x, shift, f), shift, f), (vword)0}};
}

INLINE vword product_of(vword y, twiddle x, field f) {
  return multiply((point){{y}}, (point){{x.part[0]}}, f).part[0];
}

INLINE vword weighed(vulong x, bool is_wide, twiddle w, twiddle w_of_high_half, field f) {
  return times(x, w, f);
}

#include "poly/methods/arithmetic/garner.cl"
