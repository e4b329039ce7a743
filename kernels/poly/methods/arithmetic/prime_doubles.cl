// The arithmetic of the NTT in doubles, modulo primes below 2^50. Words are integers of either sign, and
// the host's schedule of reductions keeps them below 2^52. butterflies.cl lists what an arithmetic provides,
// and docs/exactness.md, "NTTs in signed words", proves the ranges.
#define WORD double
#define TWIDDLE_PARTS 1
#include "poly/methods/arithmetic/primes.cl"

#include "poly/math/doubles.cl"

typedef struct {
  double p, inverse;
} field;

INLINE field field_of(constant product_constants *constants, uint index) {
  return (field){constants->primes[index].prime_real.real, constants->primes[index].reciprocal.real};
}

INLINE vword reduced(vword x, field f) { return centre(x, f.p, f.inverse); }
INLINE vword times(vword x, twiddle w, field f) { return multiply_modulo(x, w.part[0], f.p, f.inverse); }
INLINE vword to_word(vuint residue) { return to_double(AS(long, residue)); }
INLINE vuint to_residue(vword x, field f) { return double_to_residue(x, f.p); }

INLINE void split(vlong x, uint side, vword *limbs, constant product_constants *constants) {
  uint format = FORMAT_OF(side);
  if (DIRECT || (format & FORMAT_NARROW)) {
    UNROLL for (int i = 0; i < OUT_LIMBS; i++) {
      limbs[i] = DIRECT ? to_double(x) : reduced(to_double(x), field_of(constants, i));
    }
    return;
  }
  // Too wide for a double, so each half is converted alone.
  vword low = to_double(x & 0xffffffffL);
  vword high = to_double(is_unsigned_64(format) ? AS(long, AS(ulong, x) >> 32) : x >> 32);
  UNROLL for (int i = 0; i < OUT_LIMBS; i++) {
    field f = field_of(constants, i);
    limbs[i] = reduced(times(high, spread(&constants->primes[i].two_to_32), f) + low, f);
  }
}

#include "poly/methods/arithmetic/lazy.cl"

INLINE twiddle as_twiddle(vword x, constant product_constants *constants) { return (twiddle){{x}}; }

INLINE point multiply(point a, point b, field f) {
  vword x = REDUCED_FACTORS > 1 ? reduced(a.part[0], f) : a.part[0];
  vword y = REDUCED_FACTORS > 0 ? reduced(b.part[0], f) : b.part[0];
  return (point){{multiply_modulo(x, y, f.p, f.inverse)}};
}

typedef vdouble vdigit;
#define WRITE_DIGITS write_double_digits
INLINE vword minus_digit(vword x, vdigit digit, field f) { return x - digit; }
INLINE vdigit to_digit(vword x, field f) { return reduced(x, f); }
#include "poly/methods/arithmetic/garner.cl"
