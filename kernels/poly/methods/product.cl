// What every exact product kernel is built on.
//
// A row of coefficients becomes one signal for each of its limbs, and a row of the result comes from one
// signal for each of OUT_LIMBS digits.
//
// A_FORMAT, B_FORMAT   see shared.h
// A_LIMBS, B_LIMBS     signals that an operand is split into
// DIRECT               the product is made modulo the modulus itself, which is a prime
#include "poly/batch/rows.cl"

#include "poly/methods/digits.cl"

#define SIDE_A 0
#define SIDE_B 1
#define FORMAT_OF(side) ((side) ? B_FORMAT : A_FORMAT)
#define LIMBS_OF(side) ((side) ? B_LIMBS : A_LIMBS)
#define OPERAND_LIMBS GREATER(A_LIMBS, B_LIMBS)

// Both operands can be read by the same code, unless a violation must say which of them it is in.
#define SIDES_ALIKE (A_FORMAT == B_FORMAT && A_LIMBS == B_LIMBS && !(A_FORMAT & FORMAT_CHECK))

// Calls ACTION with its side as a constant.
#define WITH_SIDE(side, ACTION)                                                                              \
  if ((side) == SIDE_A || SIDES_ALIKE)                                                                       \
    ACTION(SIDE_A);                                                                                          \
  else                                                                                                       \
    ACTION(SIDE_B)

// Whether a value's top bit means 2^63, and not a sign.
INLINE bool is_unsigned_64(uint format) {
  return (format & (FORMAT_BYTES | FORMAT_SIGNED | FORMAT_REDUCE)) == 8;
}

// A row of an operand of a product, with its declared bound.
typedef struct {
  uint side;
  reader in;
  ulong bound;
  vuint seen; // for track_excess(), of each coefficient's distance from the least that the bound allows
} operand;

INLINE operand open_operand(uint side, global const uchar *data, row_layout rows, uint row,
                            constant product_constants *constants) {
  return (operand){.side = side,
                   .in = open_row(FORMAT_OF(side), data, rows, row, constants->modulus),
                   .bound = constants->bound[side],
                   .seen = (vuint)0};
}

// The bound allows [-bound_below(), bound_span() - bound_below()].
INLINE UINT bound_below(const operand *from) { return is_unsigned_64(from->in.format) ? 0 : from->bound; }

INLINE UINT bound_span(const operand *from) { return (UINT)(bound_below(from) + from->bound - 1); }

// Reports a row that has broken its bound.
INLINE void close_operand(const operand *from, uint row, global uint *violations) {
  if ((from->in.format & FORMAT_CHECK) && has_excess(from->seen, bound_span(from)))
    atomic_min(&violations[from->side], row);
}

// `count` vectors that lie `stride` coefficients apart. With DIRECT they are residues in [0, q). Otherwise
// they are integers, in [-q/2, q/2) if reduced.
INLINE void read_operand(operand *from, vint *x, int count, uint at, uint stride) {
  uint format = from->in.format;
  ulong q = from->in.modulus.value;
  bool divides = DIRECT || ((format & FORMAT_REDUCE) && MODULUS != MODULUS_POWER_OF_TWO);
  vuint residues[MAX_VECTORS];
  if (divides)
    read_residues(&from->in, residues, count, at, stride);
  UNROLL for (int k = 0; k < MAX_VECTORS; k++) {
    if (k >= count)
      continue;
    vint centred = divides ? centre_residue(residues[k], q) : read_words(&from->in, at + k * stride);
    if (!divides && (format & FORMAT_REDUCE)) {
      // Modulo a power of two, the low bits with their sign extended.
      UINT top_bit = (UINT)((q - 1) / 2 + 1);
      centred = AS(INT, ((AS(UINT, centred) & (UINT)(q - 1)) ^ top_bit) - top_bit);
    }
    if (format & FORMAT_CHECK)
      from->seen = track_excess(from->seen, AS(UINT, centred) + bound_below(from), bound_span(from));
    x[k] = DIRECT ? AS(INT, residues[k]) : centred;
  }
}

INLINE vint read_operand_vector(operand *from, uint at) {
  vint x[MAX_VECTORS];
  read_operand(from, x, 1, at, 0);
  return x[0];
}
