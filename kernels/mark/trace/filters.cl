// Blurs, warps and arithmetic on whole planes. Unless it says otherwise, a kernel's planes have one shape,
// and a work-item makes LANES samples.
#include "mark/trace/sampling.cl"

// Of `a`, or with `multiplies` of its product with `b`.
kernel void smooth_across(global const float *a, global const float *b, int multiplies, blur_taps taps,
                          global float *result, plane_shape shape) {
  int x = get_global_id(0) * LANES, y = get_global_id(1);
  if (x >= shape.width)
    return;
  global const float *row = ROW(a, shape, y), *other = ROW(b, shape, y);
  vfloat sum = 0;
  for (int i = -taps.radius; i <= taps.radius; i++) {
    vfloat value = load_clamped(row, x + i, shape.width);
    if (multiplies)
      value *= load_clamped(other, x + i, shape.width);
    sum += taps.weights[taps.radius + i] * value;
  }
  store_samples(ROW(result, shape, y) + x, sum);
}

kernel void smooth_down(global const float *source, blur_taps taps, global float *result, plane_shape shape) {
  int x = get_global_id(0) * LANES, y = get_global_id(1);
  if (x >= shape.width)
    return;
  vfloat sum = 0;
  for (int i = -taps.radius; i <= taps.radius; i++)
    sum += taps.weights[taps.radius + i] * load_samples(CLAMPED_ROW(source, shape, y + i) + x);
  store_samples(ROW(result, shape, y) + x, sum);
}

// The first and the second of each of LANES pairs of samples, from x on.
INLINE void split_pairs(vfloat *parts, global const float *row, int x, int width) {
  vfloat low = load_clamped(row, x, width), high = load_clamped(row, x + LANES, width);
#if LANES == 1
  parts[0] = low;
  parts[1] = high;
#else
  parts[0] = (float8)(low.even, high.even);
  parts[1] = (float8)(low.odd, high.odd);
#endif
}

// Halves both sides, with a binomial filter of six taps.
kernel void shrink(global const float *fine, plane_shape fine_shape, global float *coarse,
                   plane_shape shape) {
  int x = get_global_id(0) * LANES, y = get_global_id(1);
  if (x >= shape.width)
    return;
  const float taps[6] = {1 / 32.0f, 5 / 32.0f, 10 / 32.0f, 10 / 32.0f, 5 / 32.0f, 1 / 32.0f};
  vfloat sum = 0, parts[2];
  for (int down = 0; down < 6; down++)
    UNROLL for (int pair = 0; pair < 3; pair++) {
      split_pairs(parts, CLAMPED_ROW(fine, fine_shape, 2 * y + down - 2), 2 * (x + pair - 1),
                  fine_shape.width);
      sum += taps[down] * (taps[2 * pair] * parts[0] + taps[2 * pair + 1] * parts[1]);
    }
  store_samples(ROW(coarse, shape, y) + x, sum);
}

// Catmull and Rom's, for a point that lies t beyond the second of four samples.
INLINE float4 cubic_weights(float t) {
  return (((float4)(-0.5f, 1.5f, -1.5f, 0.5f) * t + (float4)(1, -2.5f, 2, -0.5f)) * t +
          (float4)(-0.5f, 0, 0.5f, 0)) *
             t +
         (float4)(0, 1, 0, 0);
}

INLINE float2 map_by_nodes(global const float2 *nodes, node_grid layout, int x, int y) {
  float across = (x + 0.5f) * layout.density, down = (y + 0.5f) * layout.density;
  global const float2 *above = nodes + (int)down * layout.columns + (int)across,
                      *below = above + layout.columns;
  float2 left = above[0] + (down - (int)down) * (below[0] - above[0]),
         right = above[1] + (down - (int)down) * (below[1] - above[1]);
  return left + (across - (int)across) * (right - left);
}

INLINE float interpolate(global const float *source, plane_shape shape, float2 at) {
  float u = CLAMP(at.x, 0.0f, (float)shape.width) + 0.5f, v = CLAMP(at.y, 0.0f, (float)shape.height) + 0.5f;
  int left = (int)u - 2, top = (int)v - 2;
  float4 down = cubic_weights(v - (int)v), rows[4];
  if (left >= 0 && top >= 0 && left + 4 <= shape.width && top + 4 <= shape.height) {
    UNROLL for (int i = 0; i < 4; i++) rows[i] = four_from(ROW(source, shape, top + i) + left);
  } else {
    UNROLL for (int i = 0; i < 4; i++) rows[i] = four_at(source, shape, left, top + i);
  }
  float4 line = down.x * rows[0] + down.y * rows[1] + down.z * rows[2] + down.w * rows[3];
  return sum_of_four(line * cubic_weights(u - (int)u));
}

// Takes each sample from where the nodes say that it is in the source. The places come first, so that no
// interpolation waits for its own.
kernel void remap(global const float *source, plane_shape source_shape, global const float2 *nodes,
                  node_grid layout, global float *result, plane_shape shape) {
  int x = get_global_id(0) * LANES, y = get_global_id(1);
  if (x >= shape.width)
    return;
  float2 places[LANES];
  UNROLL for (int i = 0; i < LANES; i++) places[i] =
      map_by_nodes(nodes, layout, LESSER(x + i, shape.width - 1), y);
  for (int i = 0; i < LESSER(LANES, shape.width - x); i++)
    ROW(result, shape, y)[x + i] = interpolate(source, source_shape, places[i]);
}

// 1 where the nodes take a sample to within the limits, which are left, top, right and bottom; elsewhere 0. A
// work-item makes one.
kernel void mark_inside(float4 limits, global const float2 *nodes, node_grid layout, global float *result,
                        plane_shape shape) {
  int x = get_global_id(0), y = get_global_id(1);
  if (x >= shape.width)
    return;
  float2 at = map_by_nodes(nodes, layout, x, y);
  ROW(result, shape, y)[x] = at.x >= limits.x && at.y >= limits.y && at.x <= limits.z && at.y <= limits.w;
}

// factors.x a + factors.y b + factors.z a b + factors.w. The result may be an operand, here and below.
kernel void blend(global const float *a, global const float *b, float4 factors, global float *result,
                  plane_shape shape) {
  int x = get_global_id(0) * LANES, y = get_global_id(1);
  if (x >= shape.width)
    return;
  vfloat first = samples_at(a, shape, x, y), second = samples_at(b, shape, x, y);
  store_samples(ROW(result, shape, y) + x,
                factors.x * first + (factors.y + factors.z * first) * second + factors.w);
}

// source (above + terms.x) / (below + terms.y), where the ratio is kept between 0 and terms.z.
kernel void scale_by_ratio(global const float *source, global const float *above, global const float *below,
                           float4 terms, global float *result, plane_shape shape) {
  int x = get_global_id(0) * LANES, y = get_global_id(1);
  if (x >= shape.width)
    return;
  vfloat ratio = (samples_at(above, shape, x, y) + terms.x) / (samples_at(below, shape, x, y) + terms.y);
  store_samples(ROW(result, shape, y) + x,
                samples_at(source, shape, x, y) * CLAMP(ratio, (vfloat)0, (vfloat)terms.z));
}

// source / sqrt(energy + least).
kernel void divide_by_root(global const float *source, global const float *energy, float least,
                           global float *result, plane_shape shape) {
  int x = get_global_id(0) * LANES, y = get_global_id(1);
  if (x >= shape.width)
    return;
  store_samples(ROW(result, shape, y) + x,
                samples_at(source, shape, x, y) / sqrt(samples_at(energy, shape, x, y) + least));
}

// Lays a plane in the corner of a square of complex points, among zeros. A work-item makes one point.
kernel void lay_on_canvas(global const float *source, plane_shape shape, global float2 *canvas, int side) {
  int x = get_global_id(0), y = get_global_id(1);
  canvas[y * side + x] = (float2)(x < shape.width && y < shape.height ? ROW(source, shape, y)[x] : 0, 0);
}
