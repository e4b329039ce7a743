// The perceptual mask: how much a place can hide. It is a plane of cells, MASK_CELL samples on a side.
#include "mark/planes/plane.cl"

#define SMOOTH_ACTIVITY 0.65f // at or below this a place hides nothing
#define MAX_TEXTURE 2.0f      // so that the busiest places do not take the whole budget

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
// Also fills FILLED_MARGIN on both sides, and sums the texture and its square.
kernel GROUP_KERNEL void find_texture(global const float *activity, global float *texture, plane_shape cells,
                                      global float *moments) {
  DECLARE_SCRATCH;
  int y = ROW_INDEX;
  vfloat sum = 0, squares = 0;
  FOR_EACH_IN_ROW (x, -FILLED_MARGIN, cells.width + FILLED_MARGIN, LANES) {
    vfloat quietness = 0;
    UNROLL for (int i = 0; i < 9; i++) {
      int across = i % 3 - 1, down = i / 3 - 1;
      float share = (down ? 1 : 2) * (across ? 1 : 2) / 16.0f; // binomial weights
      quietness +=
          share / (load_samples(CLAMPED_ROW(activity, cells, y + down) + x + across) + SMOOTH_ACTIVITY);
    }
    vfloat value = sqrt(1 / quietness) - sqrt(2 * SMOOTH_ACTIVITY);
    value = CLAMP(value, (vfloat)0, (vfloat)MAX_TEXTURE);
    store_samples(ROW(texture, cells, y) + x, value);
    value = AS(uint, x + LANE_INDEX) < (uint)cells.width ? value : 0; // neither margin counts
    sum += value;
    squares += value * value;
  }
  float4 totals = group_sums((float4)(sum_of(sum), sum_of(squares), 0, 0), scratch);
  report_sum(moments, 0, totals.x);
  report_sum(moments, 1, totals.y);
}

// At LANES samples, interpolated between the centres of the mask's cells.
INLINE vfloat texture_at(global const float *texture, plane_shape cells, int x, int y) {
  int below = (y + MASK_CELL / 2) / MASK_CELL;
  float down = ((y + MASK_CELL / 2) % MASK_CELL + 0.5f) / MASK_CELL;
#if LANES == 1
  int shifted = x + MASK_CELL / 2 + MARGIN, left = shifted / MASK_CELL - MARGIN / MASK_CELL - 1;
  return bilinear(CLAMPED_ROW(texture, cells, below - 1) + left, CLAMPED_ROW(texture, cells, below) + left,
                  (shifted % MASK_CELL + 0.5f) / MASK_CELL, down);
#else
  int left = x / MASK_CELL - 1;
  float4 four = vload4(0, CLAMPED_ROW(texture, cells, below - 1) + left);
  four += down * (vload4(0, CLAMPED_ROW(texture, cells, below) + left) - four);
  float8 across = (float8)(5, 7, 1, 3, 5, 7, 1, 3) / 8;
  return four.s00111122 + across * (four.s11222233 - four.s00111122);
#endif
}

// The real part of a periodic complex array, at LANES samples that are `step` of its own apart.
INLINE vfloat pattern_at(global const float2 *pattern, int period, float step, int x, int y) {
  int wrap = period - 1;
  if (step == 1)
    return load_real_parts(pattern + (y & wrap) * period + (x & wrap));
  float values[LANES], v = y * step + period;
  global const float2 *upper = pattern + ((int)v & wrap) * period,
                      *lower = pattern + (((int)v + 1) & wrap) * period;
  for (int i = 0; i < LANES; i++) {
    float u = (x + i) * step + period;
    int left = (int)u & wrap, right = (left + 1) & wrap;
    float2 pair =
        mix((float2)(upper[left].x, upper[right].x), (float2)(lower[left].x, lower[right].x), v - (int)v);
    values[i] = mix(pair.x, pair.y, u - (int)u);
  }
  return LOAD(private, float, values);
}

// mark = pattern * (amplitude.x + amplitude.y * texture), with FILLED_MARGIN on both sides.
kernel void apply_mask(global const float2 *patterns, int index, int period, float step,
                       global const float *texture, plane_shape cells, float2 amplitude, global float *mark,
                       plane_shape shape) {
  int x = (int)get_global_id(0) * LANES - FILLED_MARGIN, top = get_global_id(1) * STRIP;
  if (x >= shape.width + FILLED_MARGIN)
    return;
  for (int y = top; y < LESSER(top + STRIP, shape.height); y++) {
    FETCH_FURTHER_ON(ROW(mark, shape, y) + x);
    vfloat pattern = pattern_at(patterns + (size_t)index * period * period, period, step, x, y);
    store_samples(ROW(mark, shape, y) + x,
                  pattern * (amplitude.x + amplitude.y * texture_at(texture, cells, x, y)));
  }
}

// Adds a mark whose samples are `ratio` times as wide, interpolated between their centres. It covers the same
// columns as apply_mask.
kernel void add_coarse_mark(global const float *coarse, plane_shape coarse_shape, int ratio,
                            global float *mark, plane_shape shape) {
  int x = (int)get_global_id(0) * LANES - FILLED_MARGIN, y = get_global_id(1);
  if (x >= shape.width + FILLED_MARGIN)
    return;
  float down = (y + 0.5f) / ratio - 0.5f;
  vfloat across = (CONVERT(float, x + LANE_INDEX) + 0.5f) / ratio - 0.5f + MARGIN;
  float4 limits = (float4)(0, 0, MARGIN + coarse_shape.width + FILLED_MARGIN - 1, coarse_shape.height);
  global float *at = ROW(mark, shape, y) + x;
  store_samples(at, load_samples(at) + sample_rows(coarse, coarse_shape.stride, across,
                                                   CLAMP(down, 0.0f, coarse_shape.height - 1.001f), limits));
}
