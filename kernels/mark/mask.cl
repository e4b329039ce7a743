// The perceptual mask: how much a place can hide. It is a plane of cells, MASK_CELL samples on a side.
#include "mark/plane.cl"

#define SMOOTH_ACTIVITY 0.65f // at or below this a place hides nothing
#define MOST_TEXTURE 2.0f

// The mean magnitude of the detail in each cell. A work-item makes two.
kernel void measure_activity(global const float *detail, plane_shape shape, global float *activity,
                             plane_shape cells) {
  int x = get_global_id(0) * 2, y = get_global_id(1);
  if (x >= cells.width)
    return;
  float8 sums = 0;
  UNROLL for (int down = 0; down < MASK_CELL; down++) {
    sums += fabs(vload8(0, CLAMPED_ROW(detail, shape, y * MASK_CELL + down) + x * MASK_CELL));
  }
  float4 pairs = sums.even + sums.odd;
  vstore2((pairs.even + pairs.odd) / (MASK_CELL * MASK_CELL), 0, ROW(activity, cells, y) + x);
}

// A harmonic mean lets the quietest neighbours decide, so that an edge lends no cover to the sky beside it.
// A work-item makes one row, with eight columns of each margin, and sums its texture and the square of that.
kernel void find_texture(global const float *activity, global float *texture, plane_shape cells,
                         global float *moments) {
  int y = get_global_id(0);
  if (y >= cells.height)
    return;
  float8 sum = 0, squares = 0;
  for (int x = -8; x < cells.width + 8; x += 8) {
    float8 quietness = 0;
    UNROLL for (int i = 0; i < 9; i++) {
      float share = (i / 3 == 1 ? 2 : 1) * (i % 3 == 1 ? 2 : 1) / 16.0f;
      quietness +=
          share / (vload8(0, CLAMPED_ROW(activity, cells, y + i / 3 - 1) + x + i % 3 - 1) + SMOOTH_ACTIVITY);
    }
    float8 value = sqrt(1 / quietness) - sqrt(2 * SMOOTH_ACTIVITY);
    value = CLAMP(value, (float8)0, (float8)MOST_TEXTURE);
    vstore8(value, 0, ROW(texture, cells, y) + x);
    value = as_uint8(x + LANE_INDEX) < (uint)cells.width ? value : 0;
    sum += value;
    squares += value * value;
  }
  moments[y] = sum_of(sum);
  moments[cells.height + y] = sum_of(squares);
}

INLINE float8 texture_at(global const float *texture, plane_shape cells, int x, int y) {
  int below = (y + MASK_CELL / 2) / MASK_CELL, left = x / MASK_CELL - 1;
  float down = ((y + MASK_CELL / 2) % MASK_CELL + 0.5f) / MASK_CELL;
  float4 four = vload4(0, CLAMPED_ROW(texture, cells, below - 1) + left);
  four += down * (vload4(0, CLAMPED_ROW(texture, cells, below) + left) - four);
  float8 across = (float8)(5, 7, 1, 3, 5, 7, 1, 3) / 8;
  return four.s00111122 + across * (four.s11222233 - four.s00111122);
}

// The real part of a periodic complex array, at eight samples that are `step` of its own apart.
INLINE float8 pattern_at(global const float2 *pattern, int period, float step, int x, int y) {
  int wrap = period - 1;
  if (step == 1)
    return vload16(0, (global const float *)(pattern + (y & wrap) * period + (x & wrap))).even;
  float values[8], v = y * step + period;
  global const float2 *upper = pattern + ((int)v & wrap) * period,
                      *lower = pattern + ((int)v + 1 & wrap) * period;
  for (int i = 0; i < 8; i++) {
    float u = (x + i) * step + period;
    int left = (int)u & wrap, right = left + 1 & wrap;
    float2 pair =
        mix((float2)(upper[left].x, upper[right].x), (float2)(lower[left].x, lower[right].x), v - (int)v);
    values[i] = mix(pair.x, pair.y, u - (int)u);
  }
  return vload8(0, values);
}

// mark = pattern * (amplitude.x + amplitude.y * texture), with eight columns of each margin.
kernel void apply_mask(global const float2 *patterns, int index, int period, float step,
                       global const float *texture, plane_shape cells, float2 amplitude, global float *mark,
                       plane_shape shape) {
  int x = (int)get_global_id(0) * 8 - 8, top = get_global_id(1) * STRIP;
  if (x >= shape.width + 8)
    return;
  for (int y = top; y < LESSER(top + STRIP, shape.height); y++) {
    float8 pattern = pattern_at(patterns + (size_t)index * period * period, period, step, x, y);
    vstore8(pattern * (amplitude.x + amplitude.y * texture_at(texture, cells, x, y)), 0,
            ROW(mark, shape, y) + x);
  }
}
