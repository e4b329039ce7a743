// Reads the coefficients of an operand, LANES at a time, and reduces them.
//
// MODULUS       see shared.h
// PADDED        a row may end before a vector does; zeros follow it
// MAX_VECTORS   the most that a work-item has in hand at once

// A row of an array. The format is a constant, so that the compiler keeps only this operand's path.
typedef struct {
  uint format;
  global const uchar *row;
  uint length;
  divisor modulus;
  vint tail; // the vector in which the row ends
} reader;

// READ(type), for the type of element that the format names.
#define READ_AS(format, READ)                                                                                \
  ((format & FORMAT_BYTES) == 8   ? READ(long)                                                               \
   : (format & FORMAT_BYTES) == 4 ? (format & FORMAT_SIGNED ? READ(int) : READ(uint))                        \
   : (format & FORMAT_BYTES) == 2 ? (format & FORMAT_SIGNED ? READ(short) : READ(ushort))                    \
                                  : (format & FORMAT_SIGNED ? READ(char) : READ(uchar)))

INLINE long read_element(const reader *in, uint at) {
#define READ_ELEMENT(type) (long)((global const type *)in->row)[at]
  return READ_AS(in->format, READ_ELEMENT);
}

// The elements as they are, in 64 bits.
INLINE vlong read_longs(const reader *in, uint at) {
#define READ_LONGS(type) CONVERT(long, LOAD(global, type, (global const type *)in->row + at))
  if (!PADDED || at + LANES <= in->length)
    return READ_AS(in->format, READ_LONGS);
  long lanes[LANES];
  for (uint lane = 0; lane < LANES; lane++)
    lanes[lane] = at + lane < in->length ? read_element(in, at + lane) : 0;
  return LOAD(private, long, lanes);
}

// An element that a word cannot hold becomes the largest word of its sign, which is beyond the modulus.
// Modulo a power of two it is simply cut.
#define LARGEST_WORD ((1UL << (WORD_BITS - 1)) - 1)
#define DEFINE_NARROWING(type)                                                                               \
  INLINE vint narrow_##type(VECTOR(type) x, uint format) {                                                   \
    if (8 * sizeof(type) <= WORD_BITS || MODULUS == MODULUS_POWER_OF_TWO)                                    \
      return CONVERT(INT, x);                                                                                \
    VECTOR(type) most = (type)LARGEST_WORD;                                                                  \
    if (format & FORMAT_SIGNED)                                                                              \
      return CONVERT(INT, GREATER(LESSER(x, most), -most));                                                  \
    return CONVERT(INT, LESSER(AS(u##type, x), AS(u##type, most)));                                          \
  }
DEFINE_NARROWING(long)
DEFINE_NARROWING(int)

// The elements as they are, as far as a word can hold them.
INLINE vint read_words(const reader *in, uint at) {
#define READ_WORDS(type) CONVERT(INT, LOAD(global, type, (global const type *)in->row + at))
  if (PADDED && at + LANES > in->length)
    return at < in->length ? in->tail : (vint)0;
  if ((in->format & FORMAT_BYTES) == 8)
    return narrow_long(LOAD(global, long, (global const long *)in->row + at), in->format);
  if ((in->format & FORMAT_BYTES) == 4 && WORD_BITS == 16)
    return narrow_int(LOAD(global, int, (global const int *)in->row + at), in->format);
  return READ_AS(in->format, READ_WORDS);
}

INLINE global const uchar *row_start(uint format, global const uchar *data, row_layout rows, uint row) {
  return data + (rows.first + (ulong)row * rows.stride) * (format & FORMAT_BYTES);
}

// The rows modulo one of the moduli. An array with a single row for each polynomial gives that to all of
// them.
INLINE row_layout at_residue(row_layout rows, uint residue) {
  rows.first += rows.stride > rows.length ? (ulong)residue * rows.length : 0;
  return rows;
}

// Enough for read_longs(), which needs no tail.
INLINE reader reader_at(uint format, global const uchar *row, uint length, divisor modulus) {
  return (reader){.format = format, .row = row, .length = length, .modulus = modulus, .tail = (vint)0};
}

INLINE reader open_row(uint format, global const uchar *data, row_layout rows, uint row, divisor modulus) {
  reader in = reader_at(format, row_start(format, data, rows, row), rows.length, modulus);
  if (PADDED && rows.length % LANES)
    in.tail = narrow_long(read_longs(&in, rows.length - rows.length % LANES), format);
  return in;
}

// The residue of x, if x is in [-q, q); otherwise q or more.
INLINE vuint residue_if_near(vint x, uint format, divisor q) {
  vuint residue = AS(UINT, x);
  if (format & FORMAT_SIGNED)
    return x < (INT)0 ? residue + (UINT)q.value : residue;
  return residue;
}

// These two tell whether any of many values was above `top`. `seen` starts at 0, and holds the largest value
// of each lane. Four 64-bit lanes have no instruction for a maximum, so there it holds the comparisons
// instead.
#define TRACKS_COMPARISONS (WORD_BITS == 64 && LANES == 4)

INLINE vuint track_excess(vuint seen, vuint x, UINT top) {
  return TRACKS_COMPARISONS ? seen | AS(UINT, (vint)(x > top)) : GREATER(seen, x);
}

INLINE bool has_excess(vuint seen, UINT top) {
  return __builtin_expect(any_lane(TRACKS_COMPARISONS ? AS(INT, seen) : (vint)(seen > top)), 0);
}

INLINE bool has_more_bits(vuint x, UINT top) {
  return __builtin_expect(any_lane(AS(INT, x & (UINT) ~((UINT)-1 >> clz(top)))), 0);
}

// `count` vectors that lie `stride` coefficients apart, in [0, q). Coefficients are nearly always in [-q, q),
// so one test of all the vectors decides whether they are read again and divided. It is quicker if the caller
// `is_tolerant` of anything that has no more bits than q.
INLINE void read_vectors_modulo(const reader *in, vuint *residues, int count, uint at, uint stride,
                                bool is_tolerant) {
  UINT top = (UINT)(in->modulus.value - 1);
  vuint seen = 0;
  UNROLL for (int k = 0; k < MAX_VECTORS; k++) {
    if (k < count) {
      residues[k] = residue_if_near(read_words(in, at + k * stride), in->format, in->modulus);
      seen = is_tolerant ? seen | residues[k] : track_excess(seen, residues[k], top);
    }
  }
  if (!(in->format & FORMAT_REDUCE) || !(is_tolerant ? has_more_bits(seen, top) : has_excess(seen, top)))
    return;
  vuint reduced[MAX_VECTORS];
  NO_UNROLL for (int k = 0; k < count; k++) {
    vlong x = read_longs(in, at + k * stride);
    reduced[k] = CONVERT(UINT, reduce_long(x, in->format & FORMAT_SIGNED, in->modulus));
  }
  UNROLL for (int k = 0; k < MAX_VECTORS; k++) {
    if (k < count)
      residues[k] = reduced[k];
  }
}

INLINE void read_residues(const reader *in, vuint *residues, int count, uint at, uint stride) {
  read_vectors_modulo(in, residues, count, at, stride, /*is_tolerant=*/false);
}

// Neighbouring vectors, whose elements are congruent to the residues and have no more bits than q.
INLINE void read_near_residues(const reader *in, vuint *residues, int count, uint at) {
  read_vectors_modulo(in, residues, count, at, LANES, /*is_tolerant=*/true);
}

INLINE vuint read_residue(const reader *in, uint at) {
  vuint residue[MAX_VECTORS];
  read_residues(in, residue, 1, at, 0);
  return residue[0];
}

// From [0, q) to [-q/2, q/2).
INLINE vint centre_residue(vuint residue, ulong q) {
  return AS(INT, residue > (UINT)((q - 1) / 2) ? residue - (UINT)q : residue);
}

#if WORD_BITS == 64
// A quicker way through a long run, for work that can be done again. The first attempt takes every element
// for a residue, and only notes the largest that it meets. If that was out of range, the second divides them
// all.
typedef struct {
  bool divides;
  vuint seen;
} attempt;
#define FIRST_ATTEMPT ((attempt){false, (vuint)0})

INLINE vuint residue_in_attempt(attempt *pass, vlong x, uint format, divisor q) {
  if (__builtin_expect(pass->divides, 0))
    return reduce_long(x, format & FORMAT_SIGNED, q);
  vuint residue = residue_if_near(x, format, q);
  pass->seen = track_excess(pass->seen, residue, q.value - 1);
  return residue;
}

INLINE vuint read_in_attempt(attempt *pass, const reader *in, uint at) {
  return residue_in_attempt(pass, read_longs(in, at), in->format, in->modulus);
}

// Ends an attempt, and says whether a second must follow.
INLINE bool must_try_again(attempt *pass, divisor q) {
  pass->divides = !pass->divides && has_excess(pass->seen, q.value - 1);
  return pass->divides;
}
#endif
