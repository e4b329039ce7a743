// Joins the signed digits of LANES coefficients of a product, reduces them, and writes them. Words of fewer
// than 64 bits serve only moduli that are powers of two.
//
// OUT_LIMBS     digits in a coefficient, the lowest first
// LIMB_DIGITS   set by the arithmetic or method, if their radix is 2^limb_bits

INLINE vuint join_wrapping(const vint *digits, constant product_constants *constants) {
  vuint value = AS(UINT, digits[OUT_LIMBS - 1]);
  UNROLL for (int i = OUT_LIMBS - 2; i >= 0; i--) {
    value = LIMB_DIGITS ? value << (UINT)constants->limb_bits : value * (UINT)constants->radix[i].integer;
    value += AS(UINT, digits[i]);
  }
  return value & (UINT)(constants->modulus.value - 1);
}

#if MODULUS == MODULUS_POWER_OF_TWO
INLINE void write_digits(writer *out, uint at, const vint *digits, constant product_constants *constants) {
  write_values(out, at, join_wrapping(digits, constants));
}

#elif MODULUS == MODULUS_NONE
// Once a partial value has left int64, no later step can bring it back: |digit| < 2^63 and radix >= 2.
INLINE void write_digits(writer *out, uint at, const vlong *digits, constant product_constants *constants) {
  vulong value = AS(ulong, digits[OUT_LIMBS - 1]);
  vlong overflow = 0;
  UNROLL for (int i = OUT_LIMBS - 2; i >= 0; i--) {
    ulong radix = constants->radix[i].integer;
    // (high, value) = value * radix + digit, in 128 signed bits. It fits int64 if high only repeats the sign.
    vulong high = high_product(value, (vulong)radix) - (AS(long, value) < 0 ? (vulong)radix : (vulong)0);
    vulong digit = AS(ulong, digits[i]);
    value = value * radix + digit;
    high += AS(ulong, digits[i] >> 63) + (value < digit ? (vulong)1 : (vulong)0);
    overflow |= AS(long, high) ^ (AS(long, value) >> 63);
  }
  // Lanes beyond the row's end do not count.
  const long lanes[] = {0, 1, 2, 3, 4, 5, 6, 7};
  out->overflow |= LOAD(private, long, lanes) + at < out->length ? overflow : (vlong)0;
  write_values(out, at, value);
}

#elif WORD_BITS == 64
// (high, low) modulo `shifted`, whose top bit is set; high < shifted. Moeller and Granlund's division.
INLINE vulong wide_remainder(vulong high, vulong low, ulong shifted, ulong reciprocal) {
  vulong fraction = high * reciprocal + low;
  vulong quotient = high_product(high, (vulong)reciprocal) + high + (fraction < low ? (vulong)2 : (vulong)1);
  vulong rest = low - quotient * shifted;
  rest = rest > fraction ? rest + shifted : rest;
  return rest >= shifted ? rest - shifted : rest;
}

// Each digit is made positive by adding 2^63, and digit_bias takes that off again.
INLINE void write_digits(writer *out, uint at, const vlong *digits, constant product_constants *constants) {
  ulong q = constants->modulus.value, shift = constants->shift;
  vulong value = 0;
  UNROLL for (int i = OUT_LIMBS - 1; i >= 0; i--) {
    ulong radix = constants->radix[i].integer << shift;
    vulong digit = AS(ulong, digits[i]) ^ (1UL << 63);
    // (high, low) = (value * radix + digit) << shift. The digit's high part takes two shifts, as one of 64
    // would be none.
    vulong low = value * radix + (digit << shift);
    vulong carry = low < (digit << shift) ? (vulong)1 : (vulong)0;
    vulong high = high_product(value, (vulong)radix) + (digit >> 1 >> (63 - shift)) + carry;
    value = wide_remainder(high, low, q << shift, constants->wide_reciprocal) >> shift;
  }
  write_values(out, at, subtract_modulo(value, (vulong)constants->digit_bias, q));
}
#endif

// Reports a row that has overflowed.
INLINE void close_result(const writer *out, uint row, global uint *violations) {
  if (MODULUS == MODULUS_NONE && any_lane(out->overflow))
    atomic_min(&violations[RESULT_VIOLATION], row);
}
