// The perceptual mask: how much a place can hide. It is a plane of cells, MASK_CELL samples on a side.
#include "mark/embed/texture.cl"

#define SMOOTH_ACTIVITY 0.65f   // at or below this a place hides nothing
#define MAX_TEXTURE 2.0f        // so that the busiest places do not take the whole budget
#define ACTIVITY_OF_SLOPE 1.25f // levels of activity for each level of slope
#define SHADOW_EDGE 40.0f       // levels of 255
#define DEEP_SHADOW 12.0f

// Of two cells, from the sums of their columns.
INLINE float2 cell_means(float8 sums) {
  float4 pairs = sums.even + sums.odd;
  return (pairs.even + pairs.odd) / (MASK_CELL * MASK_CELL);
}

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
  vstore2(cell_means(sums), 0, ROW(activity, cells, y) + x);
}

// The detail's slopes at eight samples of a row, summed over a cell's rows: the products across by across,
// down by down, and across by down.
INLINE void sum_slopes(float8 *products, global const float *detail, plane_shape shape, int x, int top) {
  UNROLL for (int y = top; y < top + MASK_CELL; y++) {
    global const float *row = CLAMPED_ROW(detail, shape, y) + x;
    float8 across = vload8(0, row + 1) - vload8(0, row - 1);
    float8 down =
        vload8(0, CLAMPED_ROW(detail, shape, y + 1) + x) - vload8(0, CLAMPED_ROW(detail, shape, y - 1) + x);
    products[0] += across * across;
    products[1] += down * down;
    products[2] += across * down;
  }
}

// As measure_activity, but of the direction in which the detail varies least. Along an edge or a streak that
// is next to nothing, however strong they are. It is the lesser eigenvalue of the slopes' structure tensor.
kernel void measure_least_activity(global const float *detail, plane_shape shape, global float *activity,
                                   plane_shape cells) {
  int x = get_global_id(0) * 2, y = get_global_id(1);
  if (x >= cells.width)
    return;
  float8 products[3] = {0};
  sum_slopes(products, detail, shape, x * MASK_CELL, y * MASK_CELL);
  float2 across = cell_means(products[0]), down = cell_means(products[1]), both = cell_means(products[2]);
  float2 half_gap = (across - down) / 2,
         least = (across + down) / 2 - sqrt(half_gap * half_gap + both * both);
  vstore2(ACTIVITY_OF_SLOPE * sqrt(GREATER(least, (float2)0)), 0, ROW(activity, cells, y) + x);
}

// Soft shapes, such as those that are out of focus, look like texture on a coarse plane, but hide nothing. So
// a cell's activity is limited by that of the cells within it on a plane that is `ratio` times as fine.
kernel void limit_activity(global const float *finer, plane_shape finer_cells, int ratio,
                           global float *activity, plane_shape cells) {
  int x = get_global_id(0), y = get_global_id(1);
  if (x >= cells.width)
    return;
  float sum = 0;
  for (int down = 0; down < ratio; down++)
    for (int across = 0; across < ratio; across++)
      sum += CLAMPED_ROW(finer, finer_cells,
                         y * ratio + down)[clamp_index(x * ratio + across, finer_cells.width)];
  global float *at = ROW(activity, cells, y) + x;
  *at = LESSER(*at, sum / (ratio * ratio));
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

// In a shadow one level is a large part of the light, and editing lifts it further. So a dark cell loses up
// to `most` of its texture, which may leave that negative. Covers the same columns as find_texture.
kernel void spare_shadows(global const float *luma, plane_shape shape, float most, global float *texture,
                          plane_shape cells) {
  int x = (int)get_global_id(0) - FILLED_MARGIN, y = get_global_id(1);
  if (x >= cells.width + FILLED_MARGIN)
    return;
  float level = CLAMPED_ROW(
      luma, shape, y * MASK_CELL + MASK_CELL / 2)[clamp_index(x * MASK_CELL + MASK_CELL / 2, shape.width)];
  ROW(texture, cells, y)[x] -= most * CLAMP((SHADOW_EDGE - level) / (SHADOW_EDGE - DEEP_SHADOW), 0.0f, 1.0f);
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

// mark = pattern * (amplitude.x + amplitude.y * texture), with FILLED_MARGIN on both sides. The pattern is
// first clipped to `peak_level`.
kernel void apply_mask(global const float2 *patterns, int index, int period, float step,
                       global const float *texture, plane_shape cells, float2 amplitude, float peak_level,
                       global float *mark, plane_shape shape) {
  int x = (int)get_global_id(0) * LANES - FILLED_MARGIN, top = get_global_id(1) * STRIP;
  if (x >= shape.width + FILLED_MARGIN)
    return;
  for (int y = top; y < LESSER(top + STRIP, shape.height); y++) {
    FETCH_FURTHER_ON(ROW(mark, shape, y) + x);
    vfloat pattern = pattern_at(patterns + (size_t)index * period * period, period, step, x, y);
    pattern = CLAMP(pattern, (vfloat)-peak_level, (vfloat)peak_level);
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
