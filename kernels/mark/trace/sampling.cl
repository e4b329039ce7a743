// Reads a plane whose edge samples stand in for all beyond them.
#ifndef MARK_TRACE_SAMPLING_CL
#define MARK_TRACE_SAMPLING_CL

#include "mark/planes/plane.cl"
#include "mark/trace/shared.h"

// LANES samples of a row from x on.
INLINE vfloat load_clamped(global const float *row, int x, int width) {
  if (x >= 0 && x + LANES <= width)
    return load_samples(row + x);
  float samples[LANES];
  for (int i = 0; i < LANES; i++)
    samples[i] = row[clamp_index(x + i, width)];
  return LOAD(private, float, samples);
}

INLINE vfloat samples_at(global const float *source, plane_shape shape, int x, int y) {
  return load_clamped(CLAMPED_ROW(source, shape, y), x, shape.width);
}

// In a CPU's shape, these are one load each.
#if CLANG_VECTORS
INLINE float8 eight_from(global const float *at) { return load_samples(at); }
INLINE float4 four_from(global const float *at) {
  return load_samples(at).lo;
} // a margin has room for the rest
#else
INLINE float8 eight_from(global const float *at) { return vload8(0, at); }
INLINE float4 four_from(global const float *at) { return vload4(0, at); }
#endif

// Four samples of a row from x on.
INLINE float4 four_at(global const float *source, plane_shape shape, int x, int y) {
  global const float *row = CLAMPED_ROW(source, shape, y);
  return (float4)(row[clamp_index(x, shape.width)], row[clamp_index(x + 1, shape.width)],
                  row[clamp_index(x + 2, shape.width)], row[clamp_index(x + 3, shape.width)]);
}

INLINE float sum_of_four(float4 x) { return x.x + x.y + x.z + x.w; }

#endif
