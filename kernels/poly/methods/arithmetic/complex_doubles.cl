// The arithmetic of the FFT: coefficients split into balanced limbs, and transformed as complex doubles.
// A signal holds the real parts, then the imaginary ones, so point j is a[j] + i a[j + SIZE/2].
// butterflies.cl lists what an arithmetic provides.
#define WORD double
#define PARTS 2
#define FIELDS 1
#define TWIDDLE_PARTS 2
#define LIMB_DIGITS 1
#include "poly/methods/arithmetic/words.cl"

#include "poly/math/doubles.cl"

// Complex numbers need no constants.
typedef int field;
#define NO_FIELD 0

INLINE field field_of(constant product_constants *constants, uint index) { return NO_FIELD; }

// Whether an operand's type alone keeps it within int32. One that is reduced is not taken to be.
INLINE bool fits_int(uint format) {
  if (format & FORMAT_REDUCE)
    return false;
  return (format & FORMAT_BYTES) <= (format & FORMAT_SIGNED ? 4 : 2);
}

// Every limb but the last is at most 2^(limb_bits - 1) in magnitude.
INLINE void split(vlong x, uint side, vword *limbs, constant product_constants *constants) {
  if (FORMAT_OF(side) & FORMAT_NARROW) {
    // Every CPU converts 32-bit integers in one instruction.
    vdouble value = fits_int(FORMAT_OF(side)) ? CONVERT(double, CONVERT(int, x)) : to_double(x);
    UNROLL for (uint i = 0; i < OPERAND_LIMBS; i++) {
      vdouble rest = round_product(value, constants->limb_inverse.real);
      limbs[i] = i + 1 < LIMBS_OF(side) ? fma(rest, (vdouble)-constants->limb_size.real, value) : value;
      value = rest;
    }
    return;
  }
  long bits = constants->limb_bits, middle = 1L << (bits - 1);
  UNROLL for (uint i = 0; i < OPERAND_LIMBS; i++) {
    vlong low = ((x & (2 * middle - 1)) ^ middle) - middle; // the low bits, with their sign extended
    limbs[i] = to_double(i + 1 < LIMBS_OF(side) ? low : x);
    x = i == 0 && is_unsigned_64(FORMAT_OF(side)) ? AS(long, AS(ulong, x) >> bits) : x >> bits;
    x += AS(long, AS(ulong, low) >> 63); // a negative limb has borrowed 1
  }
}

// x + y w, and x - y w as 2x less that. docs/exactness.md, "The FFT in doubles", counts the roundings of
// these butterflies and products.
INLINE void forward_butterfly(point *x, point *y, twiddle w, field f) {
  vword re = fma(y->part[0], w.part[0], fma(y->part[1], -w.part[1], x->part[0]));
  vword im = fma(y->part[1], w.part[0], fma(y->part[0], w.part[1], x->part[1]));
  *y = (point){{fma(x->part[0], (vword)2, -re), fma(x->part[1], (vword)2, -im)}};
  *x = (point){{re, im}};
}

// x + y, and x - y times the conjugate of w.
INLINE void inverse_butterfly(point *x, point *y, twiddle w, field f) {
  vword re = x->part[0] - y->part[0], im = x->part[1] - y->part[1];
  *x = (point){{x->part[0] + y->part[0], x->part[1] + y->part[1]}};
  *y = (point){{fma(re, w.part[0], im * w.part[1]), fma(im, w.part[0], -re * w.part[1])}};
}

// Floating-point words need no reduction.
INLINE void reduce_inputs(point *x, point *y, field f) {}
INLINE void reduce_outputs(point *x, point *y, field f) {}

INLINE point multiply(point a, point b, field f) {
  return (point){{fma(a.part[0], b.part[0], -a.part[1] * b.part[1]), //
                  fma(a.part[0], b.part[1], a.part[1] * b.part[0])}};
}

INLINE point multiply_add(point sum, point a, point b, field f) {
  return (point){{fma(a.part[0], b.part[0], fma(a.part[1], -b.part[1], sum.part[0])),
                  fma(a.part[0], b.part[1], fma(a.part[1], b.part[0], sum.part[1]))}};
}

INLINE vword fold(vword low, vword high, bool subtract, field f) {
  return subtract ? low - high : low + high;
}

INLINE void join(writer *out, uint at, const vword *out_limbs, constant product_constants *constants) {
#if MODULUS == MODULUS_IN_DOUBLES
  vdouble digits[OUT_LIMBS];
  UNROLL for (int i = 0; i < OUT_LIMBS; i++) digits[i] = round_product(out_limbs[i], constants->scale.real);
  write_double_digits(out, at, digits, constants);
#else
  vlong digits[OUT_LIMBS];
  UNROLL for (int i = 0; i < OUT_LIMBS; i++) {
    digits[i] =
        AS(long, fma(out_limbs[i], (vdouble)constants->scale.real, (vdouble)ROUNDER)) - as_long(ROUNDER);
  }
  write_digits(out, at, digits, constants);
#endif
}
