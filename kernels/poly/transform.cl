// The butterflies and passes of the fused transforms, for every arithmetic and both device shapes.
//
// The forward transform splits X^SIZE + 1 down a binary tree, whose node k holds the twiddle at index k of
// the table and has the children 2k and 2k + 1. That merges the twist into the twiddles, and leaves the
// spectrum in an order of its own, which the inverse takes as it is. A block is a subtree that fits in local
// memory. Its last stages, the leaves, work on LANES vectors at a time and transpose them half way; the
// table holds their twiddles a lane each.
//
// An arithmetic provides the types word, vword, point, twiddle and field; PARTS words to a point; FIELDS
// primes; the table's shape; and field_of, split, the butterflies, multiply, multiply_add, fold and join.
//
// ARITHMETIC                           see shared.h
// LOG_SIZE                             a plane has 2^LOG_SIZE words
// SUM                                  a row of the result has more than one term
// LOG_BLOCK                            a block has 2^LOG_BLOCK words
// LOG_RADIX                            most stages in one pass
// GROUP                                work-items that share a block
// FORWARD_REDUCES, INVERSE_REDUCES     a bit for each stage of a block at which lazy words are reduced
#include "poly/product.cl"

#define SIZE (1U << LOG_SIZE)

#if ARITHMETIC == COMPLEX_DOUBLES
#include "poly/arithmetic/complex_doubles.cl"
#elif ARITHMETIC == PRIME_DOUBLES
#include "poly/arithmetic/prime_doubles.cl"
#else
#include "poly/arithmetic/prime_integers.cl"
#endif

#include "poly/pointwise.cl"

#define LOG_LANES (LANES == 8 ? 3 : LANES == 4 ? 2 : 0)
#define POINTS (SIZE / PARTS)
#define PLANE (SIZE / LANES)              // vectors in a plane
#define BLOCK ((1U << LOG_BLOCK) / LANES) // vectors in a block
#define STAGES (LOG_BLOCK - (PARTS - 1))  // of a block
#define PASS_STAGES (STAGES - 2 * LOG_LANES)
#define PASSES ((PASS_STAGES + LOG_RADIX - 1) / LOG_RADIX)
#define MOST_POINTS 8 // that a work-item holds at once
#define TABLE_WORDS (POINTS * TWIDDLE_PARTS * TWIDDLE_TABLES)

#if GROUP > 1
#define ITEM ((uint)get_local_id(0))
#define SYNCHRONISE() barrier(CLK_LOCAL_MEM_FENCE)
#else
#define ITEM 0U
#define SYNCHRONISE()
#endif
#define BLOCK_KERNEL __attribute__((reqd_work_group_size(GROUP, 1, 1)))

// Point i of a plane or block of `span` vectors. These are macros because they serve every address space.
#define GET_POINT(into, vectors, span, i)                                                                    \
  UNROLL for (int part = 0; part < PARTS; part++)(into).part[part] = (vectors)[part * ((span) / PARTS) + (i)]
#define PUT_POINT(from, vectors, span, i)                                                                    \
  UNROLL for (int part = 0; part < PARTS; part++)(vectors)[part * ((span) / PARTS) + (i)] = (from).part[part]

// One direction of the transform in one field.
typedef struct {
  bool inverse;
  field f;
  global const word *table;
  global const uchar *ahead; // memory that is wanted next, for a CPU to fetch while it works on the leaves
  uint ahead_size;           // its bytes for each word of the block
} transform;

INLINE transform transform_of(bool inverse, uint plane, global const word *tables,
                              constant product_constants *constants) {
  uint index = plane % FIELDS, direction = inverse ? TWIDDLE_TABLES - 1 : 0;
  return (transform){inverse, field_of(constants, index),
                     tables + index * TABLE_WORDS + direction * TWIDDLE_PARTS * POINTS};
}

// `levels` stages on 2^levels points, from `node` down. With `by_lane`, lane i is at node + i.
// Bit 0 of `reduces` belongs to the top stage.
INLINE void butterflies(transform t, point *points, int levels, uint node, bool by_lane, uint reduces) {
  UNROLL for (int step = 0; step < 3; step++) {
    int level = t.inverse ? 2 - step : step, distance = (1 << levels) >> (level + 1);
    UNROLL for (int k = 0; k < MOST_POINTS; k++) {
      if (level >= levels || k >= 1 << levels || (k & distance))
        continue;
      uint child = k >> (levels - level);
      twiddle w;
      UNROLL for (int part = 0; part < TWIDDLE_PARTS; part++) {
        global const word *entry = t.table + part * POINTS + ((size_t)node << level);
        w.part[part] = by_lane ? ((global const vword *)entry)[child] : (vword)entry[child];
      }
      if (t.inverse)
        inverse_butterfly(&points[k], &points[k + distance], w, t.f, reduces >> level & 1);
      else
        forward_butterfly(&points[k], &points[k + distance], w, t.f, reduces >> level & 1);
    }
  }
}

INLINE uint reduces_from(transform t, int stage) {
  return (uint)(t.inverse ? INVERSE_REDUCES : FORWARD_REDUCES) >> stage;
}

INLINE void pass(transform t, local vword *block, uint root, int stage, int levels) {
  uint groups = 1U << stage, stride = BLOCK / PARTS >> (stage + levels);
  for (uint group = ITEM / stride; group < groups; group += (GROUP + stride - 1) / stride)
    for (uint j = ITEM % stride; j < stride; j += GROUP) {
      local vword *first = block + (size_t)(group * stride << levels) + j;
      point points[MOST_POINTS];
      UNROLL for (int k = 0; k < MOST_POINTS; k++) {
        if (k < 1 << levels)
          GET_POINT(points[k], first, BLOCK, k * stride);
      }
      butterflies(t, points, levels, (root << stage) + group, false, reduces_from(t, stage));
      UNROLL for (int k = 0; k < MOST_POINTS; k++) {
        if (k < 1 << levels)
          PUT_POINT(points[k], first, BLOCK, k * stride);
      }
    }
  SYNCHRONISE();
}

// The stages above the leaves, spread evenly over the passes.
INLINE void passes(transform t, local vword *block, uint root) {
#if PASSES > 0
  UNROLL for (int step = 0; step < PASSES; step++) {
    int index = t.inverse ? PASSES - 1 - step : step, stage = index * PASS_STAGES / PASSES;
    pass(t, block, root, stage, (index + 1) * PASS_STAGES / PASSES - stage);
  }
#endif
}

// Half of the last stages, on the LANES points of one leaf. The first half ends by transposing them.
INLINE void half_leaf(transform t, point *points, uint node, bool first) {
  bool by_lane = first == t.inverse;
  butterflies(t, points, LOG_LANES, by_lane ? node * LANES : node, by_lane,
              reduces_from(t, PASS_STAGES + by_lane * LOG_LANES));
#define LEAF_ROW(k) points[k].part[part]
  UNROLL for (int part = 0; part < PARTS; part++) {
    if (first)
      TRANSPOSE(vword, LEAF_ROW);
  }
}

INLINE void fetch_ahead(transform t, uint index) {
#if defined(__x86_64__) || defined(__aarch64__)
  uint size = t.ahead_size * PARTS * LANES * LANES;
  UNROLL for (uint at = 0; at < 8 * PARTS * LANES * LANES; at += 64) {
    if (at < size)
      __builtin_prefetch((const void *)(size_t)(t.ahead + index * size + at), 0, 2);
  }
#endif
}

// With few lanes a whole leaf is one long chain of latencies, so its halves take a sweep each.
#define LEAF_SWEEPS (LANES == 4 ? 2 : 1)
INLINE void leaves(transform t, local vword *block, uint root) {
#if LANES > 1
  UNROLL for (int sweep = 0; sweep < LEAF_SWEEPS; sweep++) {
    for (uint index = 0; index < BLOCK / PARTS / LANES; index++) {
      local vword *first = block + (size_t)index * LANES;
      point points[LANES];
      UNROLL for (int k = 0; k < LANES; k++) GET_POINT(points[k], first, BLOCK, k);
      if (sweep == 0) {
        fetch_ahead(t, index);
        half_leaf(t, points, (root << PASS_STAGES) + index, true);
      }
      if (sweep == LEAF_SWEEPS - 1)
        half_leaf(t, points, (root << PASS_STAGES) + index, false);
      UNROLL for (int k = 0; k < LANES; k++) PUT_POINT(points[k], first, BLOCK, k);
    }
  }
#endif
}

// Transforms a block in place. The group must be synchronised before, and is after.
INLINE void transform_block(transform t, local vword *block, uint root) {
  if (t.inverse)
    leaves(t, block, root);
  passes(t, block, root);
  if (!t.inverse)
    leaves(t, block, root);
}

// sums = the sum over all terms, at point i, of operands whose spectra are in global memory.
INLINE void multiply_spectra(point *sums, bool resume, global const vword *a, global const vword *b,
                             uint2 rows, const pairing *pairs, uint i,
                             constant product_constants *constants) {
  a += (size_t)(pairs->first_spectrum[0] + rows.x) * A_LIMBS * PLANE;
  b += (size_t)(pairs->first_spectrum[1] + rows.y) * B_LIMBS * PLANE;
  for (uint term = 0; term < (SUM ? pairs->terms : 1); term++) {
    point x[A_LIMBS], y[B_LIMBS];
    UNROLL for (int limb = 0; limb < A_LIMBS; limb++) GET_POINT(x[limb], a + limb * PLANE, PLANE, i);
    UNROLL for (int limb = 0; limb < B_LIMBS; limb++) GET_POINT(y[limb], b + limb * PLANE, PLANE, i);
    if (term == 0 && !resume)
      multiply_limbs(sums, x, y, true, constants);
    else
      multiply_limbs(sums, x, y, false, constants);
    a += pairs->term_stride[0] * A_LIMBS * PLANE;
    b += pairs->term_stride[1] * B_LIMBS * PLANE;
  }
}

// Splits the coefficients of vector i into their planes, and writes those of vector i from their planes.
#define SPLIT_INTO(planes, in, i)                                                                            \
  do {                                                                                                       \
    vword limbs[MOST_LIMBS];                                                                                 \
    split(&(in), (i)*LANES, limbs);                                                                          \
    UNROLL for (uint limb = 0; limb < MOST_LIMBS; limb++) {                                                  \
      if (limb < (in).limbs)                                                                                 \
        (planes)[limb * PLANE + (i)] = limbs[limb];                                                          \
    }                                                                                                        \
  } while (0)

#define JOIN_FROM(space, planes, out, i)                                                                     \
  do {                                                                                                       \
    vword channels[CHANNELS];                                                                                \
    UNROLL for (uint channel = 0; channel < CHANNELS; channel++) {                                           \
      space const vword *low = (planes) + channel * PLANE + (i);                                             \
      channels[channel] = *low;                                                                              \
      if (PADDED && (out).constants->wrap)                                                                   \
        channels[channel] = fold(*low, LOAD(space, word, (space const word *)low + (out).length),            \
                                 (out).constants, field_of((out).constants, channel % FIELDS));              \
    }                                                                                                        \
    join(&(out), (i)*LANES, channels);                                                                       \
  } while (0)
