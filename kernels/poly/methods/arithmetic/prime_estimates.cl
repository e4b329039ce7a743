// The arithmetic of the NTT in signed integers, with quotients in floating point: floats beside words of 32
// bits, for primes of 12 to 23 bits, and doubles beside words of 64, for primes of 51 to 55. A product and
// its multiple of p both wrap, and only the quotient, which need not be exact, is estimated. butterflies.cl
// lists what an arithmetic provides, and docs/exactness.md, "NTTs in signed words", proves the ranges. There
// e is 2^-24 for floats and 2^-53 for doubles.
#define WORD INT
#define TWIDDLE_PARTS 2 // w, centred; and the bits of the real number w / p
#define ROUGH_PRODUCTS 1
#define GROWING_PRODUCTS (WORD_BITS == 64)
#include "poly/methods/arithmetic/primes.cl"

// Adding ROUNDER rounds a number below a third of it to an integer, which the sum's low bits then hold.
#if WORD_BITS == 64
#define REAL double
#define ROUNDER 0x1.8p52
#else
#define REAL float
#define ROUNDER 0x1.8p23f
#endif

typedef VECTOR(REAL) vreal;
typedef struct {
  UINT p;
  REAL inverse;
} field;

INLINE field field_of(constant product_constants *constants, uint index) {
  constant prime_constants *prime = &constants->primes[index];
#if WORD_BITS == 64
  return (field){prime->prime, prime->reciprocal.real};
#else
  return (field){(uint)prime->prime, as_float((uint)prime->one.quotient)}; // the second part of the twiddle 1
#endif
}

INLINE vword product_less_multiple(vword x, vword y, vreal quotient, field f) {
  return AS(INT, AS(UINT, x) * AS(UINT, y) - AS(UINT, CONVERT(INT, quotient)) * f.p);
}

// x * w modulo p, below p + 1.51 |x| p e in magnitude.
INLINE vword times(vword x, twiddle w, field f) {
  return product_less_multiple(x, w.part[0], CONVERT(REAL, x) * AS(REAL, w.part[1]), f);
}

// At most p/2 + 4.01 |x| e in magnitude, whether or not the device fuses the multiply-add.
INLINE vword reduced(vword x, field f) {
  vuint quotient = AS(UINT, CONVERT(REAL, x) * f.inverse + ROUNDER) - AS(UINT, (vreal)ROUNDER);
  return AS(INT, AS(UINT, x) - quotient * f.p);
}

INLINE vword to_word(vuint residue) { return AS(INT, residue); }

INLINE vuint to_residue(vword x, field f) {
  vuint near = AS(UINT, reduced(x, f));
  return LESSER(near, near + f.p); // a negative one is huge when it is unsigned
}

INLINE void split(vint x, uint side, vword *limbs, constant product_constants *constants) { limbs[0] = x; }

#include "poly/methods/arithmetic/lazy.cl"

INLINE twiddle as_twiddle(vword x, constant product_constants *constants) {
  return (twiddle){{x, AS(INT, CONVERT(REAL, x) * field_of(constants, 0).inverse)}};
}

// Below p + 6.01 |a b| e in magnitude.
INLINE point multiply(point a, point b, field f) {
  vword x = REDUCED_FACTORS > 1 ? reduced(a.part[0], f) : a.part[0];
  vword y = REDUCED_FACTORS > 0 ? reduced(b.part[0], f) : b.part[0];
  return (point){{product_less_multiple(x, y, CONVERT(REAL, x) * CONVERT(REAL, y) * f.inverse, f)}};
}

#include "poly/methods/arithmetic/garner.cl"
