// Exact arithmetic on integers that are held in doubles. docs/exactness.md, "NTTs in signed words", derives
// each range.
#pragma OPENCL FP_CONTRACT OFF

typedef VECTOR(double) vdouble;

// 1.5 * 2^52. Adding it rounds a number below 2^51 to an integer, which the sum's low bits then hold.
#define ROUNDER 0x1.8p52

// Both are for integers below 2^51. Only some CPUs convert vectors of 64-bit integers in one instruction.
#if defined(__AVX512DQ__) || defined(__aarch64__)
INLINE vdouble to_double(vlong x) { return CONVERT(double, x); }
INLINE vlong to_long(vdouble x) { return CONVERT(long, x); }
#else
INLINE vdouble to_double(vlong x) { return AS(double, x + as_long(ROUNDER)) - ROUNDER; }
INLINE vlong to_long(vdouble x) { return AS(long, x + ROUNDER) - as_long(ROUNDER); }
#endif

// The integer nearest to x * y, which is below 2^51.
INLINE vdouble round_product(vdouble x, double y) { return fma(x, (vdouble)y, (vdouble)ROUNDER) - ROUNDER; }

// x modulo p, at most p/2 + |x| * 2^-53 in magnitude. inverse = 1 / p.
INLINE vdouble centre(vdouble x, double p, double inverse) {
  return fma(round_product(x, inverse), (vdouble)-p, x);
}

// x * y modulo p, for |x * y| < 2^51 * p; at most p/2 + |x * y| * 2^-52 in magnitude.
INLINE vdouble multiply_modulo(vdouble x, vdouble y, double p, double inverse) {
  vdouble high = x * y;
  return centre(high, p, inverse) + fma(x, y, -high);
}

// From (-p, p) to [0, p).
INLINE vulong double_to_residue(vdouble x, double p) { return AS(ulong, to_long(x < 0 ? x + p : x)); }

// Joins and writes digits that are below 2^51.
INLINE void write_double_digits(writer *out, uint at, const vdouble *digits,
                                constant product_constants *constants) {
#if MODULUS == MODULUS_IN_DOUBLES
  double q = constants->modulus_real.real, inverse = constants->modulus_inverse.real;
  vdouble value = centre(digits[OUT_LIMBS - 1], q, inverse);
  UNROLL for (int i = OUT_LIMBS - 2; i >= 0; i--) {
    value = multiply_modulo(value, (vdouble)constants->radix[i].real, q, inverse);
    value = centre(value + digits[i], q, inverse);
  }
  write_values(out, at, double_to_residue(value, q));
#else
  vlong integers[OUT_LIMBS];
  UNROLL for (int i = 0; i < OUT_LIMBS; i++) integers[i] = to_long(digits[i]);
  write_digits(out, at, integers, constants);
#endif
}
