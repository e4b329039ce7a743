// Transforms of integers that are given in parts, as shared.h describes at `lift`: the digits of a key
// switch, and the remainders of a division. Parts are rows of 64-bit words, in coefficients.
#define WIDE_TOP
#include "poly/methods/fused/ntt_rows.cl"

#include "poly/methods/fused/sums.cl"

// The first parameters of each kernel. The table has `integers` lifts for each residue.
#define LIFTS                                                                                                \
  global const ulong *parts, row_layout part_rows, global const lift *restrict lifts, uint integers

typedef struct {
  global const lift *how;
  global const lift_term *terms;
  global const ulong *parts; // of this row
} lifted;

INLINE lifted open_lifted(LIFTS, uint row, uint integer, own_prime prime) {
  global const lift *how = lifts + prime.residue * integers + integer;
  return (lifted){how, (global const lift_term *)((global const uchar *)lifts + how->terms_at),
                  parts + part_rows.first + (size_t)row * part_rows.stride};
}
#define OPEN_LIFTED(row, integer) open_lifted(parts, part_rows, lifts, integers, row, integer, prime)

INLINE global const ulong *part_of(lifted from, uint term) {
  return from.parts + (size_t)from.terms[term].row * SIZE;
}

INLINE void add_plain(vword *words, int count, global const ulong *part, uint stride, bool is_in_halves,
                      global const lift_term *term, field f) {
  UNROLL for (int k = 0; k < MAX_VECTORS; k++) {
    if (k < count) {
      vulong x = LOAD(global, ulong, part + k * stride * LANES);
      words[k] += to_word(is_in_halves ? low_half(x) : x);
      if (is_in_halves)
        words[k] += times(to_word(x >> 32), spread(&term->of_high_half), f);
    }
  }
}

INLINE void add_weighed(vword *words, int count, global const ulong *part, uint stride, bool is_wide,
                        global const lift_term *term, field f) {
  twiddle w = spread(&term->whole), w_of_high_half = spread(&term->of_high_half);
  UNROLL for (int k = 0; k < MAX_VECTORS; k++) {
    if (k < count) {
      vulong x = LOAD(global, ulong, part + k * stride * LANES);
      words[k] = plus(words[k], weighed(x, is_wide, w, w_of_high_half, f), f);
    }
  }
}

// `count` vectors that lie `stride` vectors apart. Each is below three times the prime, or else a sum that
// plus() has left.
INLINE void lift_points(lifted from, point *points, int count, uint first, uint stride,
                        constant product_constants *constants) {
  field f = field_of(constants, 0);
  vword words[MAX_VECTORS];
  uint start = from.how->start, terms = from.how->terms;
  UNROLL for (int k = 0; k < MAX_VECTORS; k++) words[k] = to_word((vuint)from.how->offset);
  if (start == STARTS_PLAIN)
    add_plain(words, count, part_of(from, 0) + first * LANES, stride, false, from.terms, f);
  else if (SUMS_GROW && start == STARTS_IN_HALVES)
    add_plain(words, count, part_of(from, 0) + first * LANES, stride, true, from.terms, f);
  NO_UNROLL for (uint term = start == STARTS_WEIGHED ? 0 : 1; term < terms; term++) {
    global const ulong *part = part_of(from, term) + first * LANES;
    if (SUMS_GROW && from.terms[term].is_wide)
      add_weighed(words, count, part, stride, true, &from.terms[term], f);
    else
      add_weighed(words, count, part, stride, false, &from.terms[term], f);
    reduce_if(constants->reduces_sums || term + 1 == terms, words, count, f);
  }
  UNROLL for (int k = 0; k < MAX_VECTORS; k++) points[k].part[0] = words[k];
}

// Takes the group's block down, ready for next_leaf(). With several blocks, `signal` has the outer stages
// done.
INLINE void descend_from_lift(transform t, local vword *block, lifted from, global const vword *signal,
                              constant product_constants *constants) {
#if LOG_BLOCK < LOG_SIZE
  descend_from_signal(t, block, signal);
#else
  FOR_EACH_ITEM (j, TOP_STRIDE) {
    point points[MAX_VECTORS];
    lift_points(from, points, TOP_POINTS, j, TOP_STRIDE, constants);
    butterflies(t, points, TOP_STAGES, ROOT_NODE, reduces_from(t, 0));
    PUT_POINTS(points, TOP_POINTS, BLOCK_WORD(block, j, TOP_STRIDE));
  }
  descend_below_top(t, block);
#endif
}

// The first part of the integer that comes next, a leaf's share at a time.
INLINE void prefetch_parts(lifted next, uint leaf) {
  if (!GPU_SHAPE)
    prefetch_share((upcoming){(global const uchar *)part_of(next, 0), SIZE * sizeof(ulong)}, leaf, LEAVES);
}
