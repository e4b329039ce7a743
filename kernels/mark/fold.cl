// Sums every repeat of a periodic pattern in a whitened plane into one complex array of period^2 points,
// number `index` of a batch.
#include "mark/plane.cl"

#define FOLD_RUN (GPU_SHAPE ? 1 : CPU_FOLD_RUN)

// For a pattern that lies on the plane's own grid. A work-item makes LANES points.
kernel void fold_upright(global const float *whitened, plane_shape shape, global float2 *folded, int index) {
  int u = get_global_id(0) % (TILE / LANES) * LANES, v = get_global_id(0) / (TILE / LANES);
  vfloat sum = 0;
  for (int y = v; y < shape.height; y += TILE)
    for (int x = u; x < shape.width; x += TILE)
      sum += load_samples(ROW(whitened, shape, y) + x);
  store_complex(folded + ((size_t)index * TILE + v) * TILE + u, sum, 0);
}

// The plane at LANES points, and 0 at those outside [0, limit).
INLINE vfloat sample_plane(global const float *plane, plane_shape shape, vfloat x, vfloat y, float2 limit) {
#if LANES == 1
  if (!(x >= 0 && y >= 0 && x < limit.x && y < limit.y))
    return 0;
  global const float *above = ROW(plane, shape, (int)y) + (int)x;
  return bilinear(above, above + shape.stride, x - (int)x, y - (int)y);
#else
  int8 inside = (x >= 0) & (y >= 0) & (x < limit.x) & (y < limit.y), left = convert_int8(x),
       top = convert_int8(y);
  uint8 at = as_uint8((top * shape.stride + left + MARGIN) & inside);
  float16 rows[2];
  UNROLL for (int i = 0; i < 2; i++) {
    global const float *row = plane + i * shape.stride;
#define PAIR(lane) vload2(0, row + at.lane)
    rows[i] = (float16)(PAIR(s0), PAIR(s1), PAIR(s2), PAIR(s3), PAIR(s4), PAIR(s5), PAIR(s6), PAIR(s7));
  }
  float8 down = y - convert_float8(top), near = rows[0].even, far = rows[0].odd;
  near += down * (rows[1].even - near);
  far += down * (rows[1].odd - far);
  return inside ? near + (x - convert_float8(left)) * (far - near) : 0;
#endif
}

// `pose` takes the pattern's coordinates to the plane's. The repeats from (repeats.x, repeats.y) up to
// (repeats.z, repeats.w) cover the plane. A work-item makes a run of FOLD_RUN points of one row.
kernel void fold_posed(global const float *whitened, plane_shape shape, matrix pose, int4 repeats, int period,
                       global float2 *folded, int index) {
  int u = get_global_id(0) % (period / FOLD_RUN) * FOLD_RUN, v = get_global_id(0) / (period / FOLD_RUN);
  float2 step = (float2)(pose.xx, pose.yx), limit = (float2)(shape.width - 1, shape.height - 1);
  vfloat sums[FOLD_RUN / LANES] = {0};
  for (int down = repeats.y; down <= repeats.w; down++)
    for (int across = repeats.x; across <= repeats.z; across++) {
      float2 first =
          step * (float)(u + across * period) + (float2)(pose.xy, pose.yy) * (float)(v + down * period);
      float2 last = first + step * FOLD_RUN;
      if (GREATER(first.x, last.x) < 0 || GREATER(first.y, last.y) < 0 || LESSER(first.x, last.x) > limit.x ||
          LESSER(first.y, last.y) > limit.y)
        continue;
      for (int i = 0; i < FOLD_RUN / LANES; i++) {
        vfloat along = CONVERT(float, LANES *i + LANE_INDEX);
        sums[i] += sample_plane(whitened, shape, first.x + along * step.x, first.y + along * step.y, limit);
      }
    }
  for (int i = 0; i < FOLD_RUN / LANES; i++)
    store_complex(folded + ((size_t)index * period + v) * period + u + LANES * i, sums[i], 0);
}
