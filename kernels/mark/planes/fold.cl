// A periodic pattern in a whitened plane. Folding sums all its repeats into one complex array of period^2
// points, number `index` of a batch. Matching holds each part of the plane against a pattern that is known.
#include "mark/planes/plane.cl"

#define FOLD_RUN (GPU_SHAPE ? 1 : CPU_FOLD_RUN)
#define COLUMN(pose, i) ((float3)((pose).m[0][i], (pose).m[1][i], (pose).m[2][i]))

// For a pattern that lies on the plane's own grid. A work-item makes LANES points.
kernel void fold_upright(global const float *whitened, plane_shape shape, global float2 *folded, int index) {
  int u = get_global_id(0) % (TILE / LANES) * LANES, v = get_global_id(0) / (TILE / LANES);
  vfloat sum = 0;
  for (int y = v; y < shape.height; y += TILE)
    for (int x = u; x < shape.width; x += TILE)
      sum += load_samples(ROW(whitened, shape, y) + x);
  store_complex(folded + ((size_t)index * TILE + v) * TILE + u, sum, 0);
}

// `pose` takes the pattern's coordinates to the plane's. The repeats from (repeats.x, repeats.y) up to
// (repeats.z, repeats.w) cover the part that is folded. A work-item makes a run of FOLD_RUN points of one
// row.
kernel void fold_posed(global const float *whitened, plane_shape shape, area part, warp pose, int4 repeats,
                       int period, global float2 *folded, int index) {
  int u = get_global_id(0) % (period / FOLD_RUN) * FOLD_RUN, v = get_global_id(0) / (period / FOLD_RUN);
  float4 limits = (float4)(part.left, part.top, part.right - 1, part.bottom - 1);
  float3 step = COLUMN(pose, 0);
  vfloat sums[FOLD_RUN / LANES] = {0};
  for (int down = repeats.y; down <= repeats.w; down++)
    for (int across = repeats.x; across <= repeats.z; across++) {
      float3 first = step * (float)(u + across * period) + COLUMN(pose, 1) * (float)(v + down * period) +
                     COLUMN(pose, 2);
      float3 last = first + step * FOLD_RUN;
      float4 ends = (float4)(first.xy, last.xy) / (float4)(first.zz, last.zz);
      // Skip a run that lies wholly outside the part.
      if (GREATER(ends.x, ends.z) < limits.x || GREATER(ends.y, ends.w) < limits.y ||
          LESSER(ends.x, ends.z) > limits.z || LESSER(ends.y, ends.w) > limits.w)
        continue;
      for (int i = 0; i < FOLD_RUN / LANES; i++) {
        vfloat along = CONVERT(float, LANES *i + LANE_INDEX), scale = 1 / (first.z + along * step.z);
        sums[i] += sample_rows(whitened + MARGIN, shape.stride, (first.x + along * step.x) * scale,
                               (first.y + along * step.y) * scale, limits);
      }
    }
  for (int i = 0; i < FOLD_RUN / LANES; i++)
    store_complex(folded + ((size_t)index * period + v) * period + u + LANES * i, sums[i], 0);
}

// Takes the real parts of the first tile, with the first row and column once more at the end.
kernel void keep_pattern(global const float2 *tiles, global float *pattern) {
  int x = get_global_id(0), y = get_global_id(1);
  if (x <= TILE)
    pattern[y * (TILE + 1) + x] = tiles[y % TILE * TILE + x % TILE].x;
}

// `pose` takes the plane's coordinates to the pattern's. A work-item takes one of the squares that fill
// `part`.
kernel void match_squares(global const float *whitened, plane_shape shape, area part, warp pose,
                          global const float *pattern, global square_sums *sums) {
  int columns = (part.right - part.left + SQUARE - 1) / SQUARE, index = get_global_id(0);
  int left = part.left + index % columns * SQUARE, top = part.top + index / columns * SQUARE;
  if (top >= part.bottom)
    return;
  vfloat match = 0, across = 0, down = 0, energy = 0;
  for (int y = top; y < LESSER(top + SQUARE, part.bottom); y++)
    NO_UNROLL for (int x = left; x < LESSER(left + SQUARE, part.right); x += LANES) {
      float3 start = COLUMN(pose, 1) * (float)y + COLUMN(pose, 2);
      vfloat along = CONVERT(float, x + LANE_INDEX), scale = 1 / (start.z + along * pose.m[2][0]);
      vfloat u = (start.x + along * pose.m[0][0]) * scale, v = (start.y + along * pose.m[1][0]) * scale;
      vfloat whole_u = NEAREST(u - 0.5f), whole_v = NEAREST(v - 0.5f), corners[4];
      gather_corners(corners, pattern, TILE + 1,
                     (CONVERT(int, whole_v) & (TILE - 1)) * (TILE + 1) +
                         (CONVERT(int, whole_u) & (TILE - 1)));
      // The pattern and its slopes, interpolated between those four.
      vfloat sample = load_samples(ROW(whitened, shape, y) + x);
      vfloat upper_slope = corners[1] - corners[0], lower_slope = corners[3] - corners[2];
      vfloat upper = corners[0] + (u - whole_u) * upper_slope;
      vfloat slope = corners[2] + (u - whole_u) * lower_slope - upper;
      match += sample * (upper + (v - whole_v) * slope);
      across += sample * (upper_slope + (v - whole_v) * (lower_slope - upper_slope));
      down += sample * slope;
      energy += sample * sample;
    }
  sums[index] = (square_sums){sum_of(match), sum_of(across), sum_of(down), sum_of(energy)};
}
