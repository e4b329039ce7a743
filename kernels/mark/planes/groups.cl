// How a group shares a row, and brings together what its work-items have found.
#include "common/group.cl"

// Dimension 1 runs over rows. A GPU's groups take a SEGMENT of one each, along dimension 0; a CPU's lone
// work-item takes all of it, in steps.
#define ROW_INDEX ((int)get_group_id(1))
#if GPU_SHAPE
#define SEGMENT_START ((int)get_group_id(0) * SEGMENT)
#define FOR_EACH_IN_ROW(x, first, end, step)                                                                 \
  for (int x = (first) + SEGMENT_START + (int)ITEM; x < LESSER(end, (first) + SEGMENT_START + SEGMENT);      \
       x += GROUP)
#else
#define FOR_EACH_IN_ROW(x, first, end, step) for (int x = (first); x < (end); x += (step))
#endif

// Sets the group's own place in a run of sums, which has a place for each group of dimensions 0 and 1.
INLINE void report_sum(global float *sums, size_t run, float sum) {
  if (ITEM == 0)
    sums[(run * get_num_groups(1) + get_group_id(1)) * get_num_groups(0) + get_group_id(0)] = sum;
}

// A kernel that calls the functions below declares this, and all of its work-items call them.
#define DECLARE_SCRATCH local float4 scratch[GROUP]
#define FAN LESSER(GROUP, 16)

INLINE float4 combine(float4 a, float4 b, bool takes_best) {
  return takes_best ? (b.x > a.x ? b : a) : a + b;
}

// In two steps, since each barrier costs more than a few additions.
INLINE float4 reduce_in_group(float4 x, bool takes_best, local float4 *scratch) {
#if GROUP > 1
  SYNCHRONISE();
  scratch[ITEM] = x;
  SYNCHRONISE();
  if (ITEM < FAN) {
    NO_UNROLL for (uint i = ITEM + FAN; i < GROUP; i += FAN) x = combine(x, scratch[i], takes_best);
    scratch[ITEM] = x;
  }
  SYNCHRONISE();
  x = scratch[0];
  NO_UNROLL for (uint i = 1; i < FAN; i++) x = combine(x, scratch[i], takes_best);
#endif
  return x;
}

INLINE float4 group_sums(float4 x, local float4 *scratch) { return reduce_in_group(x, false, scratch); }
INLINE float group_sum(float x, local float4 *scratch) { return group_sums((float4)x, scratch).x; }

INLINE peak group_best(peak own, local float4 *scratch) {
  float4 best = reduce_in_group((float4)(own.score, own.at, 0, 0), true, scratch);
  return (peak){best.x, (int)best.y};
}
