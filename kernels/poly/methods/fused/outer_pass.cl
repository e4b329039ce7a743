// A pass over global memory, which makes some of the stages above a signal's blocks. Dimension 0 runs along
// the signal. butterflies.cl lists the macros.

// These stages always reduce, since they wait for memory anyway.
#define REDUCE_ALWAYS (~0U)

// `stages` stages from `stage` down. A work-item takes one point of each of 2^stages parts of a subtree.
INLINE void outer_stages(transform t, int stages, uint stage, global vword *signal) {
  uint log_stride = LOG_SIZE - LOG_VECTOR - stage - stages;
  uint subtree = get_global_id(0) >> log_stride, j = get_global_id(0) & ((1U << log_stride) - 1);
  if (subtree >= 1U << stage)
    return;
  global vword *first = signal + (subtree << (log_stride + stages)) + j;
  point points[MAX_VECTORS];
  GET_POINTS(points, 1 << stages, SIGNAL_WORD(first, 1U << log_stride));
  butterflies(t, points, stages, (1U << stage) + subtree, REDUCE_ALWAYS);
  PUT_POINTS(points, 1 << stages, SIGNAL_WORD(first, 1U << log_stride));
}

// The top pass takes the stages that passes of LOG_RADIX leave over.
#define TOP_OUTER_STAGES ((LOG_SIZE - LOG_BLOCK + LOG_RADIX - 1) % LOG_RADIX + 1)
INLINE void outer_pass(transform t, uint stage, global vword *signal) {
  if (LOG_SIZE - LOG_BLOCK <= LOG_RADIX || (TOP_OUTER_STAGES != LOG_RADIX && stage == 0))
    outer_stages(t, TOP_OUTER_STAGES, stage, signal);
  else
    outer_stages(t, LOG_RADIX, stage, signal);
}
