// Modular arithmetic on vectors. docs/exactness.md derives each range.
#pragma OPENCL FP_CONTRACT OFF

INLINE vulong low_half(vulong x) { return x & 0xffffffffUL; }

INLINE vulong high_product(vulong a, vulong b) {
#if LANES > 1
  vulong middle = (a >> 32) * low_half(b) + (low_half(a) * low_half(b) >> 32);
  vulong other = low_half(a) * (b >> 32) + low_half(middle);
  return (a >> 32) * (b >> 32) + (middle >> 32) + (other >> 32);
#elif !GPU_SHAPE && defined(__SIZEOF_INT128__) && (defined(__x86_64__) || defined(__aarch64__))
  return (ulong)((unsigned __int128)a * b >> 64);
#else
  return mul_hi(a, b);
#endif
}

// (high, low) modulo `divisor`, whose top bit is set; high < divisor. Moeller and Granlund's division.
INLINE vulong wide_remainder(vulong high, vulong low, ulong divisor, ulong reciprocal) {
  vulong fraction = high * reciprocal + low;
  vulong quotient = high_product(high, (vulong)reciprocal) + high + (fraction < low ? (vulong)2 : (vulong)1);
  vulong rest = low - quotient * divisor;
  rest = rest > fraction ? rest + divisor : rest;
  return rest >= divisor ? rest - divisor : rest;
}

#if HAS_DOUBLES
// 1.5 * 2^52. Adding it rounds a number below 2^51 to an integer, which the sum's low bits then hold.
#define ROUNDER 0x1.8p52

INLINE vdouble to_double(vlong x) { return AS(double, x + as_long(ROUNDER)) - ROUNDER; }
INLINE vlong to_long(vdouble x) { return AS(long, x + ROUNDER) - as_long(ROUNDER); }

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
#endif
