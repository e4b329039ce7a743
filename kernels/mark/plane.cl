// Planes of floats, as shared.h lays them out, and the small helpers that the watermark kernels share.
#include "common/base.cl"

#include "mark/shared.h"

#define ROW(plane, shape, y) ((plane) + (size_t)(y) * (shape).stride + MARGIN)
#define CLAMPED_ROW(plane, shape, y) ROW(plane, shape, clamp_index(y, (shape).height))
#define LANE_INDEX ((int8)(0, 1, 2, 3, 4, 5, 6, 7))

// PoCL's own min, max and rint are far slower than these.
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(x, low, high) LESSER(GREATER(x, low), high)

INLINE int clamp_index(int i, int count) { return CLAMP(i, 0, count - 1); }

// For |x| < 2^22.
INLINE float8 nearest(float8 x) { return x + 0x1.8p23f - 0x1.8p23f; }

INLINE float sum_of(float8 x) {
  float4 four = x.lo + x.hi;
  return four.x + four.y + four.z + four.w;
}

INLINE float2 times(float2 a, float2 b) { return (float2)(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }
INLINE float2 conjugate(float2 a) { return (float2)(a.x, -a.y); }
INLINE float power_of(float2 a) { return a.x * a.x + a.y * a.y; }

// Between four neighbours, whose top left one is above[0].
INLINE float bilinear(global const float *above, global const float *below, float across, float down) {
  float2 pair = vload2(0, above);
  pair += down * (vload2(0, below) - pair);
  return pair.x + across * (pair.y - pair.x);
}
