// Planes of floats, as shared.h lays them out, and the small helpers that the watermark kernels share.
#ifndef MARK_PLANE_CL
#define MARK_PLANE_CL

#include "mark/shared.h"

#define WORD_BITS 32
#if GPU_SHAPE
#define LANES 1
#define LANE_INDEX 0
#define STRIP 1
#else
#define LANES CPU_LANES
#define LANE_INDEX ((int8)(0, 1, 2, 3, 4, 5, 6, 7))
#define STRIP CPU_STRIP
#endif
#include "common/lanes.cl"

#include "mark/groups.cl"

typedef VECTOR(float) vfloat;

#define ROW(plane, shape, y) ((plane) + (size_t)(y) * (shape).stride + MARGIN)
#define CLAMPED_ROW(plane, shape, y) ROW(plane, shape, clamp_index(y, (shape).height))

// PoCL's own min, max and rint are far slower than these.
#define CLAMP(x, low, high) LESSER(GREATER(x, low), high)
#define NEAREST(x) ((x) + 0x1.8p23f - 0x1.8p23f) // for |x| < 2^22

INLINE int clamp_index(int i, int count) { return CLAMP(i, 0, count - 1); }

INLINE vfloat load_samples(global const float *at) { return LOAD(global, float, at); }
INLINE void store_samples(global float *at, vfloat samples) { STORE(global, float, at, samples); }

INLINE float sum_of_eight(float8 x) {
  float4 four = x.lo + x.hi;
  return four.x + four.y + four.z + four.w;
}

#if LANES == 1
INLINE float sum_of(vfloat x) { return x; }
INLINE vfloat load_real_parts(global const float2 *at) { return at->x; }
INLINE void store_complex(global float2 *at, vfloat real, vfloat imaginary) {
  *at = (float2)(real, imaginary);
}
#else
INLINE float sum_of(vfloat x) { return sum_of_eight(x); }
INLINE vfloat load_real_parts(global const float2 *at) { return vload16(0, (global const float *)at).even; }
INLINE void store_complex(global float2 *at, vfloat real, vfloat imaginary) {
  float16 points;
  points.even = real;
  points.odd = imaginary;
  vstore16(points, 0, (global float *)at);
}
#endif

INLINE float2 times(float2 a, float2 b) { return (float2)(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }
INLINE float2 conjugate(float2 a) { return (float2)(a.x, -a.y); }
INLINE float power_of(float2 a) { return a.x * a.x + a.y * a.y; }

// Between four neighbours, whose top left one is above[0].
INLINE float bilinear(global const float *above, global const float *below, float across, float down) {
  float2 pair = vload2(0, above);
  pair += down * (vload2(0, below) - pair);
  return pair.x + across * (pair.y - pair.x);
}

#endif
