// Joins the signed digits of LANES coefficients of a product, reduces them, and writes them.
//
// CHANNELS   digits in a coefficient
// OUT_TYPE   uint or ulong; int64 results are written as ulong

typedef struct {
  global OUT_TYPE *row;
  uint length;
  constant product_constants *constants;
  vlong overflow; // not zero once a coefficient has left int64
} writer;

INLINE writer open_result(global OUT_TYPE *data, row_layout rows, uint row,
                          constant product_constants *constants) {
  return (writer){data + rows.first + (ulong)row * rows.stride, rows.length, constants, (vlong)0};
}

INLINE void close_result(const writer *out, uint row, global uint *faults) {
  if (MODULUS == MODULUS_NONE && any_lane(out->overflow))
    atomic_min(&faults[RESULT_FAULT], row);
}

INLINE void write_values(writer *out, uint at, vulong values, vlong overflow) {
  if (!PADDED || at + LANES <= out->length) {
    STORE(global, OUT_TYPE, out->row + at, CONVERT(OUT_TYPE, values));
    out->overflow |= overflow;
    return;
  }
  ulong lanes[LANES];
  long overflows[LANES];
  STORE(private, ulong, lanes, values);
  STORE(private, long, overflows, overflow);
  for (uint lane = 0; at + lane < out->length; lane++) {
    out->row[at + lane] = (OUT_TYPE)lanes[lane];
    out->overflow |= overflows[lane];
  }
}

// Once a partial value has left int64, no later step can bring it back: |digit| < 2^63 and radix >= 2.
INLINE vulong join_integers(const vlong *digits, constant product_constants *constants, vlong *overflow) {
  vulong value = AS(ulong, digits[CHANNELS - 1]);
  UNROLL for (int i = CHANNELS - 2; i >= 0; i--) {
    ulong radix = constants->radix[i].integer;
    vulong high = high_product(value, (vulong)radix) - (AS(long, value) < 0 ? (vulong)radix : (vulong)0);
    vulong digit = AS(ulong, digits[i]);
    value = value * radix + digit;
    high += AS(ulong, digits[i] >> 63) + (value < digit ? (vulong)1 : (vulong)0);
    *overflow |= AS(long, high) ^ (AS(long, value) >> 63);
  }
  return value;
}

INLINE vulong join_wrapping(const vlong *digits, constant product_constants *constants) {
  vulong value = AS(ulong, digits[CHANNELS - 1]);
  UNROLL for (int i = CHANNELS - 2; i >= 0; i--) {
    vulong moved =
        ARITHMETIC == COMPLEX_DOUBLES ? value << constants->limb_bits : value * constants->radix[i].integer;
    value = moved + AS(ulong, digits[i]);
  }
  return value & (constants->modulus - 1);
}

// Each digit is made positive by adding 2^63, and digit_bias takes that off again.
INLINE vulong join_modulo(const vlong *digits, constant product_constants *constants) {
  ulong q = constants->modulus, shift = constants->shift;
  vulong value = 0;
  UNROLL for (int i = CHANNELS - 1; i >= 0; i--) {
    ulong radix = constants->radix[i].integer << shift;
    vulong digit = AS(ulong, digits[i]) ^ (1UL << 63), low = value * radix + (digit << shift);
    vulong carry = low < (digit << shift) ? (vulong)1 : (vulong)0;
    vulong high = high_product(value, (vulong)radix) + (digit >> 1 >> (63 - shift)) + carry;
    value = wide_remainder(high, low, q << shift, constants->reciprocal) >> shift;
  }
  return value - constants->digit_bias + (value < constants->digit_bias ? (vulong)q : (vulong)0);
}

INLINE void write_digits(writer *out, uint at, const vlong *digits) {
  vlong overflow = 0;
  vulong values = MODULUS == MODULUS_NONE           ? join_integers(digits, out->constants, &overflow)
                  : MODULUS == MODULUS_POWER_OF_TWO ? join_wrapping(digits, out->constants)
                                                    : join_modulo(digits, out->constants);
  write_values(out, at, values, overflow);
}

#if HAS_DOUBLES
// For |value| < q.
INLINE void write_residue(writer *out, uint at, vdouble value) {
  value += value < 0 ? (vdouble)out->constants->modulus_real.real : (vdouble)0;
  write_values(out, at, AS(ulong, to_long(value)), (vlong)0);
}

// For digits below 2^51.
INLINE void write_double_digits(writer *out, uint at, const vdouble *digits) {
#if MODULUS == MODULUS_IN_DOUBLES
  double q = out->constants->modulus_real.real, inverse = out->constants->modulus_inverse.real;
  vdouble value = centre(digits[CHANNELS - 1], q, inverse);
  UNROLL for (int i = CHANNELS - 2; i >= 0; i--) {
    value = multiply_modulo(value, (vdouble)out->constants->radix[i].real, q, inverse);
    value = centre(value + digits[i], q, inverse);
  }
  write_residue(out, at, value);
#else
  vlong integers[CHANNELS];
  UNROLL for (int i = 0; i < CHANNELS; i++) integers[i] = to_long(digits[i]);
  write_digits(out, at, integers);
#endif
}
#endif
