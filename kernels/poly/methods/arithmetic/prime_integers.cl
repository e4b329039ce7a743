// The arithmetic of the NTT in unsigned integers, with Shoup's products and Harvey's lazy butterflies: primes
// below 2^61 in 64 bits, and below 2^30 in 32. Words lie in [0, HEADROOM * lazy) on the way forward
// and in [0, lazy) on the way back. butterflies.cl lists what an arithmetic provides, and docs/exactness.md,
// "NTTs in unsigned words", proves the ranges, with L for lazy and H for HEADROOM.
//
// HEADROOM   2, or 4 for a prime that leaves room for it
#define WORD UINT
#define TWIDDLE_PARTS 2 // w, and floor(w * 2^WORD_BITS / p)
#include "poly/methods/arithmetic/primes.cl"

// Shoup's quotient leaves out one of four multiplications, and the carries. It may then be 2 lower.
#define ROUGH_QUOTIENTS (WORD_BITS == 64 && LANES > 1)

typedef struct {
  word p, inverse; // p^-1 modulo 2^WORD_BITS
  word lazy;       // the multiple of p that times() stays below
} field;

INLINE field field_of(constant product_constants *constants, uint index) {
  word p = (word)constants->primes[index].prime;
  return (field){p, (word)constants->primes[index].inverse, ROUGH_QUOTIENTS ? 4 * p : 2 * p};
}

INLINE vword high_word(vword a, vword b) {
#if WORD_BITS == 64
  return high_product(a, b);
#else
  return CONVERT(uint, CONVERT(ulong, a) * CONVERT(ulong, b) >> 32);
#endif
}

// From [0, 2 * limit) to [0, limit), for a limit of at most 2^(WORD_BITS - 1).
INLINE vword subtract_if_above(vword x, word limit) {
  vword less = x - limit;
#if WORD_BITS == 64 && LANES == 4 // these vectors have no instruction for a minimum
  return where_negative(less, x, less);
#else
  return LESSER(less, x);
#endif
}

// From [0, HEADROOM * lazy) to half of that, and to [0, lazy).
INLINE vword halved(vword x, field f) { return subtract_if_above(x, HEADROOM / 2 * f.lazy); }
INLINE vword reduced(vword x, field f) {
  return HEADROOM > 2 ? subtract_if_above(halved(x, f), f.lazy) : halved(x, f);
}

INLINE vword to_word(vuint residue) { return residue; }

INLINE vuint to_residue(vword x, field f) {
  return subtract_if_above(ROUGH_QUOTIENTS ? subtract_if_above(x, 2 * f.p) : x, f.p);
}

INLINE vword rough_high_word(vword a, vword b) {
#if ROUGH_QUOTIENTS
  vword a_high = a >> 32, b_high = b >> 32;
  return a_high * b_high + (a_high * low_half(b) >> 32) + (low_half(a) * b_high >> 32);
#else
  return high_word(a, b);
#endif
}

// x * w modulo p, lazily: any x, and a result in [0, lazy).
INLINE vword times(vword x, twiddle w, field f) {
  vword quotient = rough_high_word(x, w.part[1]);
#if WORD_BITS == 64 && LANES == 4
  // With no multiplication of 64-bit lanes, one of 32-bit lanes gives both cross terms of a product.
  uint8 cross =
      as_uint8(x) * as_uint8(w.part[0]).s10325476 - as_uint8(quotient) * as_uint8((vword)f.p).s10325476;
  vword high = (as_ulong4(cross) + (as_ulong4(cross) << 32)) & 0xffffffff00000000UL;
  return low_half(x) * low_half(w.part[0]) - low_half(quotient) * low_half((vword)f.p) + high;
#else
  return x * w.part[0] - quotient * f.p;
#endif
}

// A signed integer is made positive by adding 2^(WORD_BITS - 1), and the prime's bias takes that off again.
INLINE void split(vint x, uint side, vword *limbs, constant product_constants *constants) {
  word bias = is_unsigned_64(FORMAT_OF(side)) ? 0 : (word)1 << (WORD_BITS - 1);
  UNROLL for (int i = 0; i < OUT_LIMBS; i++) {
    constant prime_constants *prime = &constants->primes[i];
    limbs[i] = DIRECT ? AS(UINT, x)
                      : times(AS(UINT, x) ^ bias, spread(&prime->one), field_of(constants, i)) +
                            (word)(bias ? prime->bias : 0);
  }
}

INLINE void reduce_inputs(point *x, point *y, field f) { x->part[0] = halved(x->part[0], f); }
INLINE void reduce_outputs(point *x, point *y, field f) {} // every inverse butterfly does

INLINE void forward_butterfly(point *x, point *y, twiddle w, field f) {
  vword u = x->part[0], t = times(y->part[0], w, f);
  x->part[0] = u + t;
  y->part[0] = u + f.lazy - t;
}

INLINE void inverse_butterfly(point *x, point *y, twiddle w, field f) {
  vword sum = x->part[0] + y->part[0];
  y->part[0] = times(x->part[0] + f.lazy - y->part[0], w, f);
  x->part[0] = subtract_if_above(sum, f.lazy);
}

// Montgomery's product: a * b / 2^WORD_BITS, in (0, lazy). The final scale restores the factor.
INLINE point multiply(point a, point b, field f) {
  vword x = halved(a.part[0], f), y = reduced(b.part[0], f);
  return (point){{high_word(x, y) + f.p - high_word(x * y * f.inverse, (vword)f.p)}};
}

INLINE point multiply_add(point sum, point a, point b, field f) {
  return (point){{subtract_if_above(sum.part[0] + multiply(a, b, f).part[0], f.lazy)}};
}

INLINE vword fold(vword low, vword high, bool subtract, field f) {
  return subtract ? low + f.lazy - high : low + high;
}

#if WORD_BITS == 64
#define SUMS_GROW 0
INLINE vword as_factor(vword x, field f) { return to_residue(reduced(x, f), f); }
INLINE vword product_of(vword y, twiddle x, field f) { return times(y, x, f); }
INLINE vword plus(vword sum, vword term, field f) { return subtract_if_above(sum + term, f.lazy); }

// The quotient is up to 4 too low, which times() can bear if its other factor is below 2^61.
INLINE twiddle as_twiddle(vword x, constant product_constants *constants) {
  vword high = x << constants->shift;
  return (twiddle){{x, high + rough_high_word(high, (vword)constants->wide_reciprocal)}};
}

INLINE vword weighed(vulong x, bool is_wide, twiddle w, twiddle w_of_high_half, field f) {
  return times(x, w, f);
}
#endif

// The auxiliary primes are within a factor of two of each other.
typedef vint vdigit;
#define WRITE_DIGITS write_digits
INLINE vword minus_digit(vword x, vdigit digit, field f) { return x + f.p - AS(UINT, digit); }
INLINE vdigit to_digit(vword x, field f) { return centre_residue(to_residue(x, f), f.p); }
#include "poly/methods/arithmetic/garner.cl"
