// The arithmetic of the NTT in signed 32-bit words, for primes of 12 to 23 bits. A product and its multiple
// of p both wrap, and only the quotient, which need not be exact, is estimated in floats. butterflies.cl
// lists what an arithmetic provides, and docs/exactness.md, "NTTs in signed words", proves the ranges.
#define WORD int
#define TWIDDLE_PARTS 2 // w, centred; and the bits of the float w / p
#define ROUGH_PRODUCTS 1
#include "poly/methods/arithmetic/primes.cl"

typedef VECTOR(float) vfloat;
typedef struct {
  uint p;
  float inverse;
} field;

// 1.5 * 2^23. Adding it rounds a number below 2^22 to an integer, which the sum's low bits then hold.
#define ROUNDER 0x1.8p23f

INLINE field field_of(constant product_constants *constants, uint index) {
  constant prime_constants *prime = &constants->primes[index];
  // The second part of the twiddle 1 is the float 1 / p.
  return (field){(uint)prime->prime, as_float((uint)prime->one.quotient)};
}

INLINE vword product_less_multiple(vword x, vword y, vfloat quotient, field f) {
  return AS(int, AS(uint, x) * AS(uint, y) - AS(uint, CONVERT(int, quotient)) * f.p);
}

// x * w modulo p, below p + |x| * p * 1.51 / 2^24 in magnitude.
INLINE vword times(vword x, twiddle w, field f) {
  return product_less_multiple(x, w.part[0], CONVERT(float, x) * AS(float, w.part[1]), f);
}

// At most p/2 + |x| * 3.01 / 2^24 in magnitude, whether or not the device fuses the multiply-add.
INLINE vword reduced(vword x, field f) {
  vuint quotient = AS(uint, CONVERT(float, x) * f.inverse + ROUNDER) - as_uint(ROUNDER);
  return AS(int, AS(uint, x) - quotient * f.p);
}

INLINE vword to_word(vuint residue) { return AS(int, residue); }

INLINE vuint to_residue(vword x, field f) {
  vuint near = AS(uint, reduced(x, f));
  return LESSER(near, near + f.p); // a negative one is huge as a uint
}

INLINE void split(vint x, uint side, vword *limbs, constant product_constants *constants) { limbs[0] = x; }

#include "poly/methods/arithmetic/lazy.cl"

// Below p + |a b| * 5.01 / 2^24 in magnitude.
INLINE point multiply(point a, point b, field f) {
  vword x = REDUCED_FACTORS > 1 ? reduced(a.part[0], f) : a.part[0];
  vword y = REDUCED_FACTORS > 0 ? reduced(b.part[0], f) : b.part[0];
  return (point){{product_less_multiple(x, y, CONVERT(float, x) * CONVERT(float, y) * f.inverse, f)}};
}

#include "poly/methods/arithmetic/garner.cl"
