// What the transforms of a transformer are built on. A group takes a block of a row modulo one prime.
//
// On a CPU the passes below the top one go depth first: each is made on a subtree just before the subtree's
// first leaf, so that its words are still in the first-level cache for the next.
#include "poly/methods/fused/transform.cl"

#include "poly/methods/fused/ntt_form.cl"
#include "poly/methods/fused/primes.cl"

#define DEPTH_FIRST (!GPU_SHAPE && BLOCKS == 1)

// A family's table has one tree for each member, in the direction that its kernels need.
INLINE transform member_transform(bool inverse, own_prime prime, global const WORD *family_tables) {
  return transform_of(inverse, 0, table_of((global const unit *)family_tables, prime.member, 0),
                      prime.constants);
}

// A signal that is several blocks lies in global memory. Those of one row follow each other, as its residues
// do.
INLINE size_t signal_start(uint row, uint residues, own_prime prime) {
  return ((size_t)row * residues + prime.residue) * SIGNAL;
}

// A pass has this many stages, or one more.
#define FEWEST_STAGES (PASS_STAGES / PASSES)

INLINE void pass_over_subtree(transform t, local vword *block, int stage, int stages, uint subtree) {
  NO_UNROLL for (uint j = 0; j < BLOCK >> (stage + stages); j++) {
    pass_over_points(t, block, ROOT_NODE, stage, stages, subtree, j);
  }
}

// Makes the passes that are due at a leaf: before it on the way down, and after it on the way up. They share
// their code, which compiles a good deal sooner.
INLINE void passes_at_leaf(transform t, local vword *block, uint leaf) {
  uint boundary = t.inverse ? leaf + 1 : leaf;
  if (PASSES == 1 || boundary % (1U << FEWEST_STAGES))
    return;
  NO_UNROLL for (int step = 1; step < PASSES; step++) {
    int pass = t.inverse ? PASSES - step : step, stage = stage_of(pass);
    uint log_leaves = PASS_STAGES - stage; // of a subtree
    if (boundary & ((1U << log_leaves) - 1))
      continue;
    if (PASS_STAGES % PASSES == 0 || stages_in(pass) == FEWEST_STAGES)
      pass_over_subtree(t, block, stage, FEWEST_STAGES, leaf >> log_leaves);
    else
      pass_over_subtree(t, block, stage, FEWEST_STAGES + 1, leaf >> log_leaves);
  }
}

// Follows the top pass, and leaves the block ready for next_leaf().
INLINE void descend_below_top(transform t, local vword *block) {
  SYNCHRONISE();
  if (!DEPTH_FIRST)
    run_passes(t, block, ROOT_NODE, 1, NOTHING_UPCOMING);
}

// A leaf's part of the spectrum, in the order that it is stored in. Leaves must be taken in turn.
INLINE void next_leaf(transform t, point *points, local vword *block, uint leaf) {
  if (DEPTH_FIRST)
    passes_at_leaf(t, block, leaf);
  finish_leaf(t, points, block, leaf);
  to_stored_order(points);
}

// A leaf's worth of a row, some leaves ahead: far enough for it to arrive from memory in time.
#define LEAVES_AHEAD 8
INLINE void prefetch_leaf(global const void *row, uint format, uint leaf) {
  uint bytes = LEAF * LANES * (format & FORMAT_BYTES);
  prefetch_bytes((global const uchar *)row + (leaf + LEAVES_AHEAD) * bytes, bytes);
}
