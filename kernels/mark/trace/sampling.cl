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

// Four samples of a row from x on.
INLINE float4 four_at(global const float *source, plane_shape shape, int x, int y) {
  global const float *row = CLAMPED_ROW(source, shape, y);
  if (x >= 0 && x + 4 <= shape.width)
    return (float4)(row[x], row[x + 1], row[x + 2], row[x + 3]);
  return (float4)(row[clamp_index(x, shape.width)], row[clamp_index(x + 1, shape.width)],
                  row[clamp_index(x + 2, shape.width)], row[clamp_index(x + 3, shape.width)]);
}

INLINE float sum_of_four(float4 x) { return x.x + x.y + x.z + x.w; }

#endif
