// The arithmetic of the NTT in signed 16-bit words, with Montgomery's products. The transform stops one stage
// early, so neighbouring coefficients stay together as a residue modulo X^2 - root, and nothing is shuffled
// in pieces of under 32 bits. butterflies.cl lists what an arithmetic provides, and docs/exactness.md, "NTTs
// in signed words", proves the ranges.
#define WORD short
#define UNIT_WORDS 2
#define TWIDDLE_PARTS 2 // w * 2^16 modulo p, centred; and that times p^-1 modulo 2^16
#include "poly/methods/arithmetic/primes.cl"

#include "poly/methods/pairs.cl"

typedef struct {
  short p, inverse;
  twiddle one;
  twiddle root; // 1 and the root, in each pair; set where products are made
} field;

INLINE field field_of(constant product_constants *constants, uint index) {
  constant prime_constants *prime = &constants->primes[index];
  return (field){.p = (short)prime->prime, .inverse = (short)prime->inverse, .one = spread(&prime->one)};
}

INLINE vword low_word(vword a, vword b) { return AS(short, AS(ushort, a) * AS(ushort, b)); }
INLINE vword high_word(vword a, vword b) { return CONVERT(short, CONVERT(int, a) * CONVERT(int, b) >> 16); }

// x * w modulo p, at most p/2 + |x| * p / 2^17 in magnitude.
INLINE vword times(vword x, twiddle w, field f) {
  return high_word(x, w.part[0]) - high_word(low_word(x, w.part[1]), (vword)f.p);
}

INLINE vword reduced(vword x, field f) { return times(x, f.one, f); }

INLINE vword to_word(vuint residue) { return AS(short, residue); }
INLINE vuint to_residue(vword x, field f) { return LESSER(AS(ushort, x), AS(ushort, x + f.p)); }

INLINE void split(vint x, uint side, vword *limbs, constant product_constants *constants) {
  UNROLL for (int i = 0; i < OUT_LIMBS; i++) limbs[i] = x;
}

#include "poly/methods/arithmetic/lazy.cl"

// a0 b0 + a1 b1 in each pair, modulo 2^32. A CPU has one instruction for it.
INLINE vpairs pair_sums(vint a, vint b) {
  VECTOR(uint) products = AS(uint, CONVERT(int, a) * CONVERT(int, b));
  return products.even + products.odd;
}

// Pairs of the low or the high halves of two sums.
INLINE vint low_halves(vpairs first, vpairs second) { return AS(short, (first & 0xffffU) | second << 16); }
INLINE vint high_halves(vpairs first, vpairs second) {
  return AS(short, first >> 16 | (second & 0xffff0000U));
}

// (a0 + a1 X)(b0 + b1 X) / 2^16. The final scale restores the factor.
INLINE point multiply(point a, point b, field f) {
  vword x = REDUCED_FACTORS > 1 ? reduced(a.part[0], f) : a.part[0];
  vword y = REDUCED_FACTORS > 0 ? reduced(b.part[0], f) : b.part[0];
  vpairs even = pair_sums(x, times(b.part[0], f.root, f)); // a0 b0 + a1 b1 root
  vpairs odd = pair_sums(x, swap_in_pairs(y));             // a0 b1 + a1 b0
  vword multiple = low_word(low_halves(even, odd), (vword)f.inverse);
  return (point){{high_halves(even, odd) - high_word(multiple, (vword)f.p)}};
}

typedef vint vdigit;
#define WRITE_DIGITS write_digits
INLINE vword minus_digit(vword x, vdigit digit, field f) { return x - digit; }
INLINE vdigit to_digit(vword x, field f) { return centre_residue(to_residue(x, f), (ulong)f.p); }
#include "poly/methods/arithmetic/garner.cl"
