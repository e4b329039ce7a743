// Finds a mark's scale and angle from magnitudes alone, which no shift changes.
//
// The power map has size/2 + 1 rows of `size` columns: frequency (u, v) / size, for v >= 0, is at column
// u + size/2 of row v. The log-polar map has a row for each of `size` angles on half a turn, and steps of
// pi / size in the logarithm of the radius. Both hold 0 for noise.
#include "mark/plane.cl"

#define LOUDEST_BIN 8.0f

// Puts two windows of the plane in the real and imaginary parts. A work-item makes eight points.
kernel void take_windows(global const float *whitened, plane_shape shape, int4 corners, int size,
                         global float *points) {
  int x = get_global_id(0) * 8, y = get_global_id(1);
  if (x >= size)
    return;
  float16 pairs = 0;
  if (corners.x + x < shape.width && corners.y + y < shape.height)
    pairs.even = vload8(0, ROW(whitened, shape, corners.y + y) + corners.x + x);
  if (corners.z + x < shape.width && corners.w + y < shape.height)
    pairs.odd = vload8(0, ROW(whitened, shape, corners.w + y) + corners.z + x);
  vstore16(pairs, 0, points + 2 * ((size_t)y * size + x));
}

// Opposite bins together hold the power of both windows.
kernel void measure_power(global const float2 *spectrum, int size, global float *power) {
  int column = get_global_id(0), v = get_global_id(1), u = column - size / 2, wrap = size - 1;
  power[v * POWER_STRIDE(size) + column] =
      power_of(spectrum[v * size + (u & wrap)]) + power_of(spectrum[(-v & wrap) * size + (-u & wrap)]);
}

// The square of the mean magnitude, which strong peaks move little.
kernel void measure_noise(global const float *power, int size, global float *noise) {
  int across = get_global_id(0), down = get_global_id(1), patches = size / PATCH;
  if (across >= patches)
    return;
  float8 sum = 0;
  for (int y = down * PATCH; y < (down + 1) * PATCH; y++)
    for (int x = across * PATCH; x < (across + 1) * PATCH; x += 8)
      sum += sqrt(vload8(0, power + y * POWER_STRIDE(size) + x));
  float mean = sum_of(sum) / (PATCH * PATCH);
  noise[down * patches + across] = mean * mean * (4 / M_PI_F) + 1e-20f;
}

// A work-item divides eight bins by the noise, interpolated between patches.
kernel void flatten_power(global float *power, int size, global const float *noise) {
  int x = get_global_id(0) * 8, y = get_global_id(1), patches = size / PATCH;
  if (x >= size)
    return;
  int right = (x + PATCH / 2) / PATCH, below = (y + PATCH / 2) / PATCH;
  global const float *upper = noise + clamp_index(below - 1, patches / 2) * patches;
  global const float *lower = noise + clamp_index(below, patches / 2) * patches;
  int2 sides = (int2)(clamp_index(right - 1, patches), clamp_index(right, patches));
  float2 pair = mix((float2)(upper[sides.x], upper[sides.y]), (float2)(lower[sides.x], lower[sides.y]),
                    ((y + PATCH / 2) % PATCH + 0.5f) / PATCH);
  float8 across = (convert_float8((x + PATCH / 2) % PATCH + LANE_INDEX) + 0.5f) / PATCH;
  global float *at = power + y * POWER_STRIDE(size) + x;
  float8 value = vload8(0, at) / (pair.x + across * (pair.y - pair.x));
  vstore8(LESSER(value, (float8)LOUDEST_BIN) - 1, 0, at);
}

// At a frequency in cycles a sample.
INLINE float power_at(global const float *power, int size, float u, float v) {
  float x = (v < 0 ? -u : u) * size + size / 2, y = (v < 0 ? -v : v) * size;
  if (!(x >= 0 && x < size - 1 && y < size / 2))
    return 0;
  global const float *above = power + (int)y * POWER_STRIDE(size) + (int)x;
  return bilinear(above, above + POWER_STRIDE(size), x - (int)x, y - (int)y);
}

// A work-item makes one row. Straight edges light up a whole row, so its mean is taken off.
kernel void map_log_polar(global const float *power, int size, global float *polar, int radii) {
  int angle = get_global_id(0), inside = (int)(log(0.5f / POLAR_LOWEST) * size / M_PI_F);
  float cosine, sine = sincos(M_PI_F * angle / size, &cosine), growth = exp(M_PI_F / size),
                radius = POLAR_LOWEST;
  global float *row = polar + (size_t)angle * radii;
  float sum = 0;
  for (int i = 0; i < inside; i++, radius *= growth)
    sum += row[i] = power_at(power, size, radius * cosine, radius * sine);
  for (int i = 0; i < radii; i++)
    row[i] = i < inside ? row[i] - sum / inside : 0;
}

INLINE void keep_best(peak *best, float16 scores, int first, int end) {
  float values[16];
  vstore16(scores, 0, values);
  for (int i = 0; i < 16 && first + i < end; i++)
    if (values[i] > best->score)
      *best = (peak){values[i], first + i};
}

// A template is the pilots' offsets in the log-polar map, at one angle and aspect ratio. A work-item slides
// its own along the radius.
kernel void match_pilots(global const float *polar, global const int *templates, int count, int2 shifts,
                         global peak *peaks) {
  int index = get_global_id(0);
  if (index >= count)
    return;
  peak best = {-INFINITY, shifts.x};
  for (int shift = shifts.x; shift < shifts.y; shift += 16) {
    float16 sum = 0;
    for (int i = 0; i < PILOTS; i++)
      sum += vload16(0, polar + templates[index * PILOTS + i] + shift);
    keep_best(&best, sum / sqrt((float)PILOTS), shift, shifts.y);
  }
  peaks[index] = best;
}

// The pilots' power under each of some matrices, which take a bin of the tile to a frequency.
kernel void score_poses(global const float *power, int size, global const tile_layout *layout,
                        global const matrix *poses, int count, global float *scores) {
  int index = get_global_id(0);
  if (index >= count)
    return;
  matrix m = poses[index];
  float sum = 0;
  for (int i = 0; i < PILOTS; i++) {
    carrier c = layout->pilots[i];
    sum += power_at(power, size, m.xx * c.u + m.xy * c.v, m.yx * c.u + m.yy * c.v);
  }
  scores[index] = sum / sqrt((float)PILOTS);
}

// The ring's keyed signs against the map, as sum(sign * x) / sqrt(sum(x^2)) with x the map less its mean on
// the ring. A work-item takes one angle of the first bit; dimension 1 is for the mirror image.
kernel void match_ring(global const float *polar, int size, int radii, global const float *signs, int2 shifts,
                       global peak *peaks) {
  int angle = get_global_id(0), direction = get_global_id(1) ? -1 : 1;
  float balance = 0;
  for (int bit = 0; bit < RING_BITS; bit++)
    balance += signs[bit];
  peak best = {-INFINITY, shifts.x};
  for (int shift = shifts.x; shift < shifts.y; shift += 16) {
    float16 sum = 0, squares = 0, matched = 0;
    for (int bit = 0; bit < RING_BITS; bit++) {
      int row = (angle + direction * bit * (size / RING_BITS)) & (size - 1);
      float16 x = vload16(0, polar + (size_t)row * radii + shift);
      sum += x;
      squares += x * x;
      matched += signs[bit] * x;
    }
    float16 spread = squares - sum * sum / RING_BITS;
    keep_best(&best, (matched - balance * sum / RING_BITS) / sqrt(fabs(spread) + 1e-3f), shift, shifts.y);
  }
  peaks[get_global_id(1) * size + angle] = best;
}
