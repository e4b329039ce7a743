// Finds the edges of a picture that was photographed or tilted, against its surround, and straightens it.
#include "mark/planes/plane.cl"

#define SCANNED_SHARE 0.45f // of the way across
#define MIN_STEP 3.0f       // in levels, for an edge; and more by NOISE_FACTOR times the steps before it
#define NOISE_FACTOR 4.0f

// A line of samples from one side inward.
typedef struct {
  global const float *first;
  int step, length;
} scan;

// The difference between the means of the two samples from i on and the two before.
INLINE float step_at(const scan *line, int i) {
  float sum = 0;
  UNROLL for (int k = -2; k < 2; k++) {
    sum += (k < 0 ? -0.5f : 0.5f) * line->first[clamp_index(i + k, line->length) * line->step];
  }
  return fabs(sum);
}

// The top of a parabola, as a distance from the centre of the scan's first sample.
INLINE float place_of(const scan *line, int i) {
  float before = step_at(line, i - 1), after = step_at(line, i + 1),
        bend = 2 * step_at(line, i) - before - after;
  return i - 0.5f + (after - before) / (2 * GREATER(bend, 1e-3f));
}

// A work-item walks in from the left, top, right or bottom, as dimension 1 says. It gives how far in the
// first edge lies, and the strongest, or -1.
kernel void find_edges(global const float *luma, plane_shape shape, global float2 *edges) {
  int index = get_global_id(0), side = get_global_id(1);
  if (index >= SCANS)
    return;
  bool is_vertical = side % 2, is_forward = side < 2;
  int length = is_vertical ? shape.height : shape.width, start = is_forward ? 0 : length - 1;
  int along = (2 * index + 1) * (is_vertical ? shape.width : shape.height) / (2 * SCANS);
  scan line = {is_vertical ? ROW(luma, shape, start) + along : ROW(luma, shape, along) + start,
               (is_vertical ? shape.stride : 1) * (is_forward ? 1 : -1), length};
  int first = 0, strongest = 0;
  float last = step_at(&line, 0), here = step_at(&line, 1), noise = 0, greatest = MIN_STEP;
  for (int i = 1; i < SCANNED_SHARE * length; i++) {
    float next = step_at(&line, i + 1);
    if (here >= last && here > next) {
      if (!first && here > MIN_STEP + NOISE_FACTOR * noise / i)
        first = i;
      if (here > greatest)
        strongest = i;
      greatest = GREATER(here, greatest);
      noise += 2 * here;
    }
    last = here;
    here = next;
  }
  edges[side * SCANS + index] =
      (float2)(first ? place_of(&line, first) : -1, strongest ? place_of(&line, strongest) : -1);
}

// `map` takes the target's samples to the source's. A work-item makes LANES of them.
kernel void warp_plane(global const float *source, plane_shape source_shape, warp map, global float *target,
                       plane_shape shape) {
  int x = get_global_id(0) * LANES, y = get_global_id(1);
  if (x >= shape.width)
    return;
  vfloat along = CONVERT(float, x + LANE_INDEX), to[3];
  UNROLL for (int i = 0; i < 3; i++) to[i] = map.m[i][0] * along + (map.m[i][1] * y + map.m[i][2]);
  vfloat samples = sample_rows(source + MARGIN, source_shape.stride, to[0] / to[2], to[1] / to[2],
                               (float4)(0, 0, source_shape.width - 1, source_shape.height - 1));
  store_samples(ROW(target, shape, y) + x, x + LANE_INDEX < shape.width ? samples : 0);
}
