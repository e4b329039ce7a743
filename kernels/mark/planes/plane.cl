// Planes of floats, as shared.h lays them out, and the small helpers that the watermark kernels share.
//
// GPU_SHAPE   1 if a work-item takes one sample, and 0 if it takes vectors of them
// GROUP       work-items in a group that shares a row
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

#include "mark/planes/groups.cl"

typedef VECTOR(float) vfloat;

#define ROW(plane, shape, y) ((plane) + (size_t)(y) * (shape).stride + MARGIN)
#define CLAMPED_ROW(plane, shape, y) ROW(plane, shape, clamp_index(y, (shape).height))

// PoCL's own min, max and rint are far slower than these.
#define CLAMP(x, low, high) LESSER(GREATER(x, low), high)
#define NEAREST(x) ((x) + 0x1.8p23f - 0x1.8p23f) // for |x| < 2^22: the sum has no bits for a fraction

INLINE int clamp_index(int i, int count) { return CLAMP(i, 0, count - 1); }

INLINE vfloat load_samples(global const float *at) { return LOAD(global, float, at); }
INLINE void store_samples(global float *at, vfloat samples) { STORE(global, float, at, samples); }

// For a kernel that walks down the rows, where a CPU does not foresee what it will need.
#if CLANG_VECTORS && defined(__x86_64__)
#define FETCH_FURTHER_ON(at) __builtin_prefetch((const void *)((size_t)(at) + 256))
#else
#define FETCH_FURTHER_ON(at)
#endif

INLINE float sum_of_eight(float8 x) {
  float4 four = x.lo + x.hi;
  return four.x + four.y + four.z + four.w;
}

#if LANES == 1
INLINE float sum_of(vfloat x) { return x; }
INLINE vfloat sum_pairs(global const float *at) { return at[0] + at[1]; }
INLINE vfloat load_real_parts(global const float2 *at) { return at->x; }
INLINE void store_complex(global float2 *at, vfloat real, vfloat imaginary) {
  *at = (float2)(real, imaginary);
}
#else
INLINE float sum_of(vfloat x) { return sum_of_eight(x); }
INLINE vfloat sum_pairs(global const float *at) { return vload16(0, at).even + vload16(0, at).odd; }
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

// The four neighbours of LANES places, whose top left ones are rows[at].
INLINE void gather_corners(vfloat *corners, global const float *rows, int stride, vint at) {
  UNROLL for (int i = 0; i < 2; i++) {
    global const float *row = rows + i * stride;
#if LANES == 1
    corners[2 * i] = row[at];
    corners[2 * i + 1] = row[at + 1];
#else
#define PAIR(lane) vload2(0, row + (uint)at.lane)
    float16 pairs = (float16)(PAIR(s0), PAIR(s1), PAIR(s2), PAIR(s3), PAIR(s4), PAIR(s5), PAIR(s6), PAIR(s7));
    corners[2 * i] = pairs.even;
    corners[2 * i + 1] = pairs.odd;
#endif
  }
}

// Rows of floats at LANES points, and 0 at those outside the limits: left, top, right and bottom.
INLINE vfloat sample_rows(global const float *rows, int stride, vfloat x, vfloat y, float4 limits) {
  vint inside = (x >= limits.x) & (y >= limits.y) & (x < limits.z) & (y < limits.w);
  vint left = CONVERT(int, inside ? x : (vfloat)0), top = CONVERT(int, inside ? y : (vfloat)0);
  vfloat corners[4], down = y - CONVERT(float, top);
  gather_corners(corners, rows, stride, top * stride + left);
  vfloat near = corners[0] + down * (corners[2] - corners[0]),
         far = corners[1] + down * (corners[3] - corners[1]);
  return inside ? near + (x - CONVERT(float, left)) * (far - near) : 0;
}

#endif
