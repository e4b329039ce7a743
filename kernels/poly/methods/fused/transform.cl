// The passes of the fused transforms over a block in local memory, and its way in from a row and out to one.
// To descend is to transform forward, from the root towards the leaves, and to ascend is the inverse.
// butterflies.cl lists the macros.
#include "poly/methods/fused/butterflies.cl"
#include "poly/methods/group.cl"

#define ROOT_NODE 1
#define PASSES GREATER((PASS_STAGES + LOG_RADIX - 1) / LOG_RADIX, 1)

// A GPU's local memory has 32 banks. The work-items of a late pass are 4 or 8 words apart, and would meet in
// a few of them, so a word's place has its higher bits mixed in. No more than two then share a bank.
#define local_slot(i) (GPU_SHAPE ? (i) ^ ((i) >> 3 & 31) : (i))
#define global_slot(i) (i)
#if GPU_SHAPE
#define IN_BLOCK(block, first, offset) (block)[local_slot((uint)(first) + (offset))]
#else
#define IN_BLOCK(block, first, offset) ((block) + (first))[offset]
#endif

// GET_POINTS and PUT_POINTS copy `count` points that lie `stride` apart. Their `words` is a SIGNAL_WORD, from
// an address in a signal, or a BLOCK_WORD, from an index in a block. Both use the k and part of
// FOR_EACH_PART.
#define FOR_EACH_PART(count)                                                                                 \
  UNROLL for (int k = 0; k < MAX_VECTORS; k++) UNROLL for (int part = 0; part < PARTS && k < (count); part++)
#define SIGNAL_WORD(first, stride) (first)[part * (SIGNAL / PARTS) + k * (stride)]
#define BLOCK_WORD(block, first, stride) IN_BLOCK(block, first, part *(BLOCK / PARTS) + k * (stride))
#define GET_POINTS(into, count, words)                                                                       \
  FOR_EACH_PART (count)                                                                                      \
  (into)[k].part[part] = (words)
#define PUT_POINTS(from, count, words)                                                                       \
  FOR_EACH_PART (count)                                                                                      \
  (words) = (from)[k].part[part]

// A vector that starts at any word of a signal.
INLINE vword global_words(global const vword *signal, size_t at) {
  return LOAD(global, WORD, (global const word *)signal + at);
}

INLINE vword local_words(local const vword *signal, size_t at) {
#if GPU_SHAPE
  word lanes[LANES];
  UNROLL for (uint i = 0; i < LANES; i++) lanes[i] =
      ((local const word *)&IN_BLOCK(signal, (at + i) / LANES, 0))[(at + i) % LANES];
  return LOAD(private, WORD, lanes);
#else
  return LOAD(local, WORD, (local const word *)signal + at);
#endif
}

// A CPU gives each core a run of neighbouring groups, so the next row is most likely this core's next.
INLINE upcoming upcoming_row(uint format, global const uchar *data, row_layout rows, uint row) {
  return (upcoming){row_start(format, data, rows, row), BLOCKS > 1 ? 0 : SIZE * (format & FORMAT_BYTES)};
}

INLINE upcoming upcoming_result(const writer *out) {
  return (upcoming){(global const uchar *)out->row, BLOCKS > 1 ? 0 : SIZE * sizeof(OUT_TYPE)};
}

// The stages above the leaves are spread evenly over the passes. The top pass has the lesser share, unless
// the kernel's file defines WIDE_TOP, as its points take so long to make that it needs many in hand.
#ifdef WIDE_TOP
#define STAGE_OF(pass) (((pass)*PASS_STAGES + PASSES - 1) / PASSES)
#else
#define STAGE_OF(pass) ((pass)*PASS_STAGES / PASSES)
#endif
INLINE int stage_of(int pass) { return STAGE_OF(pass); }
INLINE int stages_in(int pass) { return stage_of(pass + 1) - stage_of(pass); }
#define TOP_STAGES STAGE_OF(1)
#define TOP_POINTS (PASS_STAGES ? 1 << TOP_STAGES : LEAF) // a block of one leaf is only copied, all at once
#define TOP_STRIDE (BLOCK / PARTS / TOP_POINTS)

// Vectors between the points that a pass has in hand.
INLINE uint stride_of(int pass) { return BLOCK / PARTS >> stage_of(pass + 1); }

// `root` is the block's node in the whole tree. The stages before this pass have split the block into
// subtrees. This takes the points at place j of one of them. `stages` must be a constant.
INLINE void pass_over_points(transform t, local vword *block, uint root, int stage, int stages, uint subtree,
                             uint j) {
  uint stride = BLOCK / PARTS >> (stage + stages);
  size_t first = (size_t)(subtree * stride << stages) + j;
  point points[MAX_VECTORS];
  GET_POINTS(points, 1 << stages, BLOCK_WORD(block, first, stride));
  butterflies(t, points, stages, (root << stage) + subtree, reduces_from(t, stage));
  PUT_POINTS(points, 1 << stages, BLOCK_WORD(block, first, stride));
}

INLINE void run_pass(transform t, local vword *block, uint root, int pass, upcoming next) {
  uint subtrees = 1U << stage_of(pass), stride = stride_of(pass);
  for (uint subtree = ITEM / stride; subtree < subtrees; subtree += (TEAM + stride - 1) / stride)
    for (uint j = ITEM % stride; j < stride; j += TEAM) {
      prefetch_share(next, (pass * subtrees + subtree) * stride + j, PASSES * subtrees * stride);
      pass_over_points(t, block, root, stage_of(pass), stages_in(pass), subtree, j);
    }
  SYNCHRONISE();
}

// The passes in the transform's direction, but for the `top` highest, which the caller makes itself. The
// group must be synchronised before, and is after.
INLINE void run_passes(transform t, local vword *block, uint root, int top, upcoming next) {
  UNROLL for (int step = 0; step < PASSES; step++) {
    int pass = t.inverse ? PASSES - 1 - step : step;
    if (pass >= top && PASS_STAGES > 0)
      run_pass(t, block, root, pass, next);
  }
}

// Splits the coefficients of vector i into their signals.
#define SPLIT_INTO(space, signals, from, i, constants)                                                       \
  do {                                                                                                       \
    vword limbs[OPERAND_LIMBS];                                                                              \
    split(read_operand_vector(from, (i)*LANES), (from)->side, limbs, constants);                             \
    UNROLL for (uint limb = 0; limb < OPERAND_LIMBS; limb++) {                                               \
      if (limb < LIMBS_OF((from)->side))                                                                     \
        (signals)[limb * SIGNAL + space##_slot(i)] = limbs[limb];                                            \
    }                                                                                                        \
  } while (0)

// Writes the coefficients of vector i from their signals.
#define JOIN_FROM(space, signals, out, i, constants)                                                         \
  do {                                                                                                       \
    vword out_limbs[OUT_LIMBS];                                                                              \
    UNROLL for (uint out_limb = 0; out_limb < OUT_LIMBS; out_limb++) {                                       \
      space const vword *signal = (signals) + out_limb * SIGNAL;                                             \
      out_limbs[out_limb] = signal[space##_slot(i)];                                                         \
      if (PADDED && (constants)->wrap)                                                                       \
        out_limbs[out_limb] =                                                                                \
            fold(out_limbs[out_limb], space##_words(signal, (size_t)(i)*LANES + (out)->length),              \
                 (constants)->wrap < 0, field_of(constants, out_limb % FIELDS));                             \
    }                                                                                                        \
    join(out, (i)*LANES, out_limbs, constants);                                                              \
  } while (0)

// `count` points of an operand of one limb.
INLINE void read_points(operand *from, point *points, int count, uint first, uint stride,
                        constant product_constants *constants) {
  UNROLL for (int part = 0; part < PARTS; part++) {
    vint x[MAX_VECTORS];
    read_operand(from, x, count, part * (SIZE / PARTS) + first * LANES, stride * LANES);
    UNROLL for (int k = 0; k < MAX_VECTORS; k++) {
      vword limbs[OPERAND_LIMBS];
      if (k < count) {
        split(x[k], from->side, limbs, constants);
        points[k].part[part] = limbs[0];
      }
    }
  }
}

INLINE void top_pass_from_row(transform t, local vword *signal, operand *from, upcoming next,
                              constant product_constants *constants) {
  FOR_EACH_ITEM (j, TOP_STRIDE) {
    point points[MAX_VECTORS];
    prefetch_share(next, j, PASSES * TOP_STRIDE);
    read_points(from, points, TOP_POINTS, j, TOP_STRIDE, constants);
    butterflies(t, points, TOP_STAGES, ROOT_NODE, reduces_from(t, 0));
    PUT_POINTS(points, TOP_POINTS, BLOCK_WORD(signal, j, TOP_STRIDE));
  }
}

// Takes a row down to the leaves of its signals, which are one block each. A lone signal makes its first pass
// straight from the row.
INLINE void descend_from_row(local vword *signals, operand *from, upcoming next, global const unit *tables,
                             constant product_constants *constants) {
  uint limbs = LIMBS_OF(from->side);
  if (limbs == 1)
    top_pass_from_row(forward_transform(0, tables, constants), signals, from, next, constants);
  for (uint i = ITEM; limbs > 1 && i < SIGNAL; i += TEAM)
    SPLIT_INTO(local, signals, from, i, constants);
  SYNCHRONISE();
  NO_UNROLL for (uint limb = 0; limb < limbs; limb++) {
    int passes_done = limbs == 1 ? 1 : 0;
    run_passes(forward_transform(limb, tables, constants), signals + limb * SIGNAL, ROOT_NODE, passes_done,
               next);
  }
}

// The last pass of a lone signal, straight into the row. Modulo a prime, the half of the points that the last
// stage multiplies by a twiddle get their scale with it.
INLINE void last_pass_to_row(transform t, local const vword *signal, writer *out, upcoming next,
                             constant product_constants *constants) {
#if DIRECT
  t.has_top = true;
  t.top = spread(&constants->primes[0].scaled_twiddle);
#endif
  FOR_EACH_ITEM (j, TOP_STRIDE) {
    point points[MAX_VECTORS];
    prefetch_share(next, j, PASSES * TOP_STRIDE);
    GET_POINTS(points, TOP_POINTS, BLOCK_WORD(signal, j, TOP_STRIDE));
    // Modulo a prime, every result of the last stage is multiplied by the scale, which reduces it anyway.
    uint reduces = DIRECT ? reduces_from(t, 0) & ~1U : reduces_from(t, 0);
    butterflies(t, points, TOP_STAGES, ROOT_NODE, reduces);
    FOR_EACH_PART (TOP_POINTS) {
      uint at = part * (SIZE / PARTS) + (j + k * TOP_STRIDE) * LANES;
#if DIRECT
      if (TOP_STAGES > 0 && k >= TOP_POINTS / 2) {
        write_values(out, at, to_residue(points[k].part[0], t.f));
        continue;
      }
#endif
      join(out, at, &points[k].part[part], constants);
    }
  }
}

// The way back, from leaves that are done.
INLINE void ascend_to_row(local vword *signals, writer *out, upcoming next, global const unit *tables,
                          constant product_constants *constants) {
  bool is_lone = OUT_LIMBS == 1 && !PADDED;
  NO_UNROLL for (uint out_limb = 0; out_limb < OUT_LIMBS; out_limb++) {
    run_passes(inverse_transform(out_limb, tables, constants), signals + out_limb * SIGNAL, ROOT_NODE,
               is_lone ? 1 : 0, next);
  }
  if (is_lone)
    last_pass_to_row(inverse_transform(0, tables, constants), signals, out, next, constants);
  for (uint i = ITEM; !is_lone && i < (PADDED ? (out->length + LANES - 1) / LANES : SIGNAL); i += TEAM)
    JOIN_FROM(local, signals, out, i, constants);
}

// With several blocks to a signal, dimension 0 runs over them, and passes of staged.cl make the stages above.
#define BLOCK_INDEX (BLOCKS > 1 ? (uint)get_group_id(0) : 0U)

INLINE void descend_from_signal(transform t, local vword *block, global const vword *signal) {
  FOR_EACH_ITEM (i, BLOCK / PARTS) {
    point p[MAX_VECTORS];
    GET_POINTS(p, 1, SIGNAL_WORD(signal + BLOCK_INDEX * (BLOCK / PARTS) + i, 0));
    PUT_POINTS(p, 1, BLOCK_WORD(block, i, 0));
  }
  SYNCHRONISE();
  run_passes(t, block, BLOCKS + BLOCK_INDEX, 0, NOTHING_UPCOMING);
}

INLINE void ascend_to_signal(transform t, local vword *block, global vword *signal) {
  run_passes(t, block, BLOCKS + BLOCK_INDEX, 0, NOTHING_UPCOMING);
  FOR_EACH_ITEM (i, BLOCK / PARTS) {
    point p[MAX_VECTORS];
    GET_POINTS(p, 1, BLOCK_WORD(block, i, 0));
    PUT_POINTS(p, 1, SIGNAL_WORD(signal + BLOCK_INDEX * (BLOCK / PARTS) + i, 0));
  }
}

// Runs over the leaves of the group's block, as they are numbered in the signal.
#define FOR_EACH_LEAF(leaf)                                                                                  \
  for (uint leaf = BLOCK_INDEX * LEAVES + ITEM; leaf < (BLOCK_INDEX + 1) * LEAVES; leaf += TEAM)
#define GET_LEAF(into, block, leaf)                                                                          \
  GET_POINTS(into, LEAF, BLOCK_WORD(block, (size_t)((leaf) % LEAVES) * LEAF, 1))
#define PUT_LEAF(from, block, leaf)                                                                          \
  PUT_POINTS(from, LEAF, BLOCK_WORD(block, (size_t)((leaf) % LEAVES) * LEAF, 1))

// A leaf's part of the spectrum, from a block whose passes are done; and the way back.
INLINE void finish_leaf(transform t, point *points, local const vword *block, uint leaf) {
  GET_LEAF(points, block, leaf);
  transform_leaf(t, points, leaf);
}

INLINE void start_leaf(transform t, point *points, local vword *block, uint leaf) {
  transform_leaf(t, points, leaf);
  PUT_LEAF(points, block, leaf);
}
