// Reads LANES coefficients of an operand, reduces them to [-q/2, q/2) and checks their declared bound.
//
// A_FORMAT, B_FORMAT, MODULUS   see shared.h
// A_LIMBS, B_LIMBS              planes that an operand is split into
// PADDED                        rows are shorter than the transform

// Its first three fields are constants, so that the compiler keeps only this operand's path.
typedef struct {
  uint side, format, limbs;
  global const uchar *row;
  uint length;
  constant product_constants *constants;
  vlong outside; // not zero once a coefficient has broken the bound
} reader;

INLINE reader open_row(uint side, global const uchar *data, row_layout rows, uint row,
                       constant product_constants *constants) {
  uint format = side ? B_FORMAT : A_FORMAT;
  global const uchar *start = data + (rows.first + (ulong)row * rows.stride) * (format & FORMAT_BYTES);
  return (reader){side, format, side ? B_LIMBS : A_LIMBS, start, rows.length, constants, (vlong)0};
}

INLINE void close_row(const reader *in, uint row, global uint *faults) {
  if ((in->format & FORMAT_CHECK) && any_lane(in->outside))
    atomic_min(&faults[in->side], row);
}

// Whether a value's top bit means 2^63, and not a sign.
INLINE bool is_unsigned_64(uint format) {
  return (format & (FORMAT_BYTES | FORMAT_SIGNED | FORMAT_REDUCE)) == 8;
}

#define READ_AS(format, READ)                                                                                \
  ((format & FORMAT_BYTES) == 8   ? READ(long)                                                               \
   : (format & FORMAT_BYTES) == 4 ? (format & FORMAT_SIGNED ? READ(int) : READ(uint))                        \
   : (format & FORMAT_BYTES) == 2 ? (format & FORMAT_SIGNED ? READ(short) : READ(ushort))                    \
                                  : (format & FORMAT_SIGNED ? READ(char) : READ(uchar)))

// Zeros follow the row's end.
INLINE vlong read_raw(const reader *in, uint at) {
#define READ_VECTOR(type) CONVERT(long, LOAD(global, type, (global const type *)in->row + at))
#define READ_LANE(type) (long)((global const type *)in->row)[at + lane]
  if (!PADDED || at + LANES <= in->length)
    return READ_AS(in->format, READ_VECTOR);
  if (at >= in->length)
    return 0;
  long lanes[LANES];
  for (uint lane = 0; lane < LANES; lane++)
    lanes[lane] = at + lane < in->length ? READ_AS(in->format, READ_LANE) : 0;
  return LOAD(private, long, lanes);
}

// The slow path, for inputs far outside [0, q).
INLINE vulong divide_out(vlong x, bool is_signed, ulong q) {
  vlong sign = is_signed ? x >> 63 : (vlong)0;
  vulong rest = AS(ulong, x ^ sign) % q;
  return sign != 0 ? q - 1 - rest : rest;
}

// In [0, q), for a modulus that is no power of two.
INLINE vulong to_residue(const reader *in, vlong x) {
  ulong q = in->constants->modulus;
  bool is_signed = in->format & FORMAT_SIGNED;
  vulong residue = is_signed ? (x < 0 ? AS(ulong, x) + q : AS(ulong, x)) : AS(ulong, x);
  if (__builtin_expect(any_lane(residue >= q), 0))
    return divide_out(x, is_signed, q);
  return residue;
}

INLINE vlong read_centred(reader *in, uint at) {
  vlong x = read_raw(in, at);
  ulong q = in->constants->modulus, upper_half = (q - 1) / 2 + 1;
  if ((in->format & FORMAT_REDUCE) && MODULUS == MODULUS_POWER_OF_TWO) {
    x = AS(long, ((AS(ulong, x) + upper_half) & (q - 1)) - upper_half);
  } else if (in->format & FORMAT_REDUCE) {
    vulong residue = to_residue(in, x);
    x = AS(long, residue >= upper_half ? residue - q : residue);
  }
  if (in->format & FORMAT_CHECK) {
    ulong bound = in->constants->bound[in->side], below = is_unsigned_64(in->format) ? 0 : bound;
    in->outside |= AS(ulong, x) + below >= below + bound;
  }
  return x;
}

#if HAS_DOUBLES
// For an operand with FORMAT_NARROW.
INLINE vdouble read_centred_double(reader *in, uint at) {
  if (MODULUS != MODULUS_IN_DOUBLES || (in->format & (FORMAT_REDUCE | FORMAT_CHECK)) != FORMAT_REDUCE)
    return to_double(read_centred(in, at));
  vlong x = read_raw(in, at);
  bool is_signed = in->format & FORMAT_SIGNED;
  vulong excess = is_signed ? (AS(ulong, x) + (1UL << 50)) >> 51 : AS(ulong, x) >> 50;
  if ((in->format & FORMAT_BYTES) == 8 && __builtin_expect(any_lane(AS(long, excess)), 0))
    x = AS(long, divide_out(x, is_signed, in->constants->modulus));
  return centre(to_double(x), in->constants->modulus_real.real, in->constants->modulus_inverse.real);
}
#endif
