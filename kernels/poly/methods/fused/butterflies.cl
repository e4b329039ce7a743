// The butterflies of the fused transforms, for every arithmetic and both device shapes.
//
// The forward transform splits X^SIZE + 1 down a binary tree, whose node k holds the twiddle at index k of
// the table and has the children 2k and 2k + 1. That merges the twist into the twiddles. A block is a subtree
// that fits in local memory. Passes take it down to its leaves, and a leaf is finished in registers.
//
// A signal is PARTS rows of vectors, one after the other. A point is a vector from the same place in each.
//
// The program starts with the file of an arithmetic, which provides:
//
//   WORD, PARTS, TWIDDLE_PARTS   the type of a word; words in a point; words in a twiddle
//   UNIT_WORDS                   neighbouring words that share their twiddles and so move as one unit
//   FIELDS, field, field_of()    how many primes there are, and the constants of one
//   split(), join()              from coefficients to a word of each signal, and back
//   forward_butterfly(), inverse_butterfly(), multiply(), multiply_add()
//   reduce_inputs()              of a forward butterfly, and reduce_outputs() of an inverse one
//   fold()                       the sum or difference of two words, to wrap a plain product into the ring
//   and modulo primes: times(), reduced(), to_word(), and to_residue() for a result of the first two
//
// sums.cl lists what those of 64-bit words provide besides.
//
// The host sets the macros of product.cl, and:
//
// LOG_SIZE, LOG_BLOCK                a signal has 2^LOG_SIZE words, and a block 2^LOG_BLOCK
// LOG_RADIX, LOG_LEAF                a pass has at most 2^LOG_RADIX points in hand, and a leaf 2^LOG_LEAF
// SKIPPED_STAGES                     last stages that are left out, for a prime whose roots run out
// TABLES                             for each field: forward twiddles, inverse ones, and the leaves' roots
// FORWARD_REDUCES, INVERSE_REDUCES   a bit for each stage of a block at which lazy words are reduced. Without
//                                    these the constants say so, and primes of all sizes share the program.
#include "poly/methods/fused/shuffles.cl"

#define SIZE (1U << LOG_SIZE)
#define SIGNAL (SIZE / LANES)             // vectors in a signal
#define BLOCK ((1U << LOG_BLOCK) / LANES) // vectors in a block
#define BLOCKS (SIGNAL / BLOCK)
#define NODES (SIZE / PARTS / UNIT_WORDS) // in a table
#define LEAF (1 << LOG_LEAF)
#define LEAVES (BLOCK / PARTS / LEAF) // in a block
// Of the words in a point. UNIT_WORDS and PARTS are 1 or 2, so that half of each is its logarithm.
#define LOG_VECTOR (LOG_UNITS + UNIT_WORDS / 2 + PARTS / 2)
#define PASS_STAGES (LOG_BLOCK - LOG_VECTOR - LOG_LEAF) // of a block, above its leaves
#define MAX_STAGES_IN_HAND GREATER(LOG_RADIX, LOG_LEAF)

// One direction of the transform in one field.
typedef struct {
  bool inverse;
  field f;
  global const unit *table;
  uint reduces; // bit s is set if a block's stage s does
  bool has_top; // the twiddle of the stage above all others in hand is `top`, not the table's
  twiddle top;
} transform;

// The tables of a field. Each has a row of NODES units for each part of a twiddle.
#define FORWARD_TABLE 0
#define INVERSE_TABLE 1 // the FFT has none: its inverse butterfly conjugates the forward twiddle
#define ROOT_TABLE 2    // only where the transform stops early

INLINE global const unit *table_of(global const unit *tables, uint field_index, uint table) {
  return tables + (field_index * TABLES + table) * TWIDDLE_PARTS * NODES;
}

INLINE uint schedule_of(bool inverse, constant product_constants *constants) {
#ifdef FORWARD_REDUCES
  return inverse ? INVERSE_REDUCES : FORWARD_REDUCES;
#else
  return inverse ? constants->inverse_reduces : constants->forward_reduces;
#endif
}

// Signals take the fields in turn.
INLINE transform transform_of(bool inverse, uint signal, global const unit *tables,
                              constant product_constants *constants) {
  uint table = inverse && TABLES > INVERSE_TABLE ? INVERSE_TABLE : FORWARD_TABLE;
  return (transform){.inverse = inverse,
                     .f = field_of(constants, signal % FIELDS),
                     .table = table_of(tables, signal % FIELDS, table),
                     .reduces = schedule_of(inverse, constants)};
}
#define forward_transform(signal, tables, constants) transform_of(false, signal, tables, constants)
#define inverse_transform(signal, tables, constants) transform_of(true, signal, tables, constants)

INLINE void butterfly(transform t, point *x, point *y, twiddle w) {
  if (t.inverse)
    inverse_butterfly(x, y, w, t.f);
  else
    forward_butterfly(x, y, w, t.f);
}

// Runs over the first of each pair that lies `distance` apart among `count` points. The loop has a constant
// bound, so that it unrolls, and skips the turns that are not needed.
#define FOR_EACH_PAIR(k, count, distance)                                                                    \
  UNROLL for (int k = 0; k < MAX_VECTORS; k++) if (k < (count) && !(k & (distance)))

// Comes before a forward stage, and after an inverse one. It is one branch where the schedule is not
// compiled.
INLINE void reduce_stage(transform t, point *points, int count, int distance, bool is_due) {
  if (!is_due)
    return;
  FOR_EACH_PAIR (k, count, distance) {
    if (t.inverse)
      reduce_outputs(&points[k], &points[k + distance], t.f);
    else
      reduce_inputs(&points[k], &points[k + distance], t.f);
  }
}

// `stages` stages on 2^stages points, from `node` down. Bit 0 of `reduces` belongs to the top stage.
INLINE void butterflies(transform t, point *points, int stages, uint node, uint reduces) {
  UNROLL for (int step = 0; step < MAX_STAGES_IN_HAND; step++) {
    int depth = t.inverse ? MAX_STAGES_IN_HAND - 1 - step : step;
    int count = 1 << stages, distance = count >> (depth + 1);
    if (depth >= stages)
      continue;
    reduce_stage(t, points, count, distance, !t.inverse && (reduces >> depth & 1));
    FOR_EACH_PAIR (k, count, distance) {
      global const unit *entry = t.table + ((size_t)node << depth) + (k >> (stages - depth));
      twiddle w;
      UNROLL for (int part = 0; part < TWIDDLE_PARTS; part++) {
        w.part[part] = AS(WORD, (vunit)entry[part * NODES]);
      }
      butterfly(t, &points[k], &points[k + distance], t.has_top && depth == 0 ? t.top : w);
    }
    reduce_stage(t, points, count, distance, t.inverse && (reduces >> depth & 1));
  }
}

// The schedule of reductions, with a block's stage `stage` in bit 0.
INLINE uint reduces_from(transform t, int stage) { return t.reduces >> stage; }

// The stages within vectors. Before each, the two points of a pair trade lanes so that partners face each
// other. They end as the even and the odd units of their part of the spectrum.
INLINE void lane_butterflies(transform t, point *points, uint node) {
#if UNITS > 1
  UNROLL for (int turn = 0; turn < LOG_UNITS; turn++) {
    int step = t.inverse ? LOG_UNITS - 1 - turn : turn;
    bool is_made = step < LOG_UNITS - SKIPPED_STAGES;
    bool reduces = is_made && (reduces_from(t, PASS_STAGES + LOG_LEAF + step) & 1);
    UNROLL for (int k = 0; k < LEAF; k += 2) {
      if (!t.inverse)
        face_partners(&points[k], &points[k + 1], step);
    }
    reduce_stage(t, points, LEAF, 1, !t.inverse && reduces);
    UNROLL for (int k = 0; k < LEAF; k += 2) {
      global const unit *entry = t.table + (((size_t)node * LEAF + k) << step);
      twiddle w;
      UNROLL for (int part = 0; part < TWIDDLE_PARTS; part++) {
        w.part[part] = lane_twiddles(entry + part * NODES, step);
      }
      if (is_made)
        butterfly(t, &points[k], &points[k + 1], w);
    }
    reduce_stage(t, points, LEAF, 1, t.inverse && reduces);
    UNROLL for (int k = 0; k < LEAF; k += 2) {
      if (t.inverse)
        restore_lanes(&points[k], &points[k + 1], step);
    }
  }
#endif
}

// The last stages, on the LEAF points of a leaf. Leaves are numbered through the whole signal.
INLINE void transform_leaf(transform t, point *points, uint leaf) {
  uint node = BLOCKS * LEAVES + leaf;
  if (t.inverse)
    lane_butterflies(t, points, node);
  // With one unit to a vector, a leaf's own stages are the ones that are skipped.
  int stages = UNITS == 1 && SKIPPED_STAGES ? 0 : LOG_LEAF;
  butterflies(t, points, stages, node, reduces_from(t, PASS_STAGES));
  if (!t.inverse)
    lane_butterflies(t, points, node);
}
