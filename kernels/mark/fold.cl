// Sums every repeat of a periodic pattern in a whitened plane into one complex array of period^2 points,
// number `index` of a batch.
#include "mark/plane.cl"

// For a pattern that lies on the plane's own grid. A work-item makes eight points.
kernel void fold_upright(global const float *whitened, plane_shape shape, global float *folded, int index) {
  int u = get_global_id(0) % (TILE / 8) * 8, v = get_global_id(0) / (TILE / 8);
  float8 sum = 0;
  for (int y = v; y < shape.height; y += TILE)
    for (int x = u; x < shape.width; x += TILE)
      sum += vload8(0, ROW(whitened, shape, y) + x);
  float16 points = 0;
  points.even = sum;
  vstore16(points, 0, folded + 2 * (((size_t)index * TILE + v) * TILE + u));
}

// `pose` takes the pattern's coordinates to the plane's. The repeats from (repeats.x, repeats.y) up to
// (repeats.z, repeats.w) cover the plane. A work-item makes a run of RUN points of one row.
#define RUN 32
kernel void fold_posed(global const float *whitened, plane_shape shape, matrix pose, int4 repeats, int period,
                       global float2 *folded, int index) {
  int u = get_global_id(0) % (period / RUN) * RUN, v = get_global_id(0) / (period / RUN);
  float2 step = (float2)(pose.xx, pose.yx), limit = (float2)(shape.width - 1, shape.height - 1);
  float sums[RUN] = {0};
  for (int down = repeats.y; down <= repeats.w; down++)
    for (int across = repeats.x; across <= repeats.z; across++) {
      float2 first =
          step * (float)(u + across * period) + (float2)(pose.xy, pose.yy) * (float)(v + down * period);
      float2 last = first + step * RUN;
      if (GREATER(first.x, last.x) < 0 || GREATER(first.y, last.y) < 0 || LESSER(first.x, last.x) > limit.x ||
          LESSER(first.y, last.y) > limit.y)
        continue;
      for (int i = 0; i < RUN; i++) {
        float x = first.x + i * step.x, y = first.y + i * step.y;
        if (x < 0 || y < 0 || x >= limit.x || y >= limit.y)
          continue;
        global const float *above = ROW(whitened, shape, (int)y) + (int)x;
        sums[i] += bilinear(above, above + shape.stride, x - (int)x, y - (int)y);
      }
    }
  for (int i = 0; i < RUN; i++)
    folded[((size_t)index * period + v) * period + u + i] = (float2)(sums[i], 0);
}
