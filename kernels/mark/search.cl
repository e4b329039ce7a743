// Finds a mark's scale and angle from magnitudes alone, which no shift changes.
//
// The power map has size/2 + 1 rows of `size` columns: frequency (u, v) / size, for v >= 0, is at column
// u + size/2 of row v. The log-polar map has a row for each of `size` angles on half a turn, and steps of
// pi / size in the logarithm of the radius. Both hold 0 for noise.
#include "mark/plane.cl"

#define LOUDEST_BIN 8.0f

// Shifts along the radius that a work-item scores at once.
#if GPU_SHAPE
#define SHIFTS 1
typedef float vshifts;
#define LOAD_SHIFTS(at) (*(at))
#else
#define SHIFTS 16
typedef float16 vshifts;
#define LOAD_SHIFTS(at) vload16(0, at)
#endif

INLINE vfloat samples_or_zeros(global const float *plane, plane_shape shape, int2 at) {
  return at.x < shape.width && at.y < shape.height ? load_samples(ROW(plane, shape, at.y) + at.x) : 0;
}

// Puts two crops of the plane in the real and imaginary parts. A work-item makes LANES points.
kernel void take_crops(global const float *whitened, plane_shape shape, int4 corners, int size,
                       global float2 *points) {
  int2 at = (int2)(get_global_id(0) * LANES, get_global_id(1));
  if (at.x < size)
    store_complex(points + (size_t)at.y * size + at.x, samples_or_zeros(whitened, shape, corners.xy + at),
                  samples_or_zeros(whitened, shape, corners.zw + at));
}

// Opposite bins together hold the power of both crops.
kernel void measure_power(global const float2 *spectrum, int size, global float *power) {
  int column = get_global_id(0), v = get_global_id(1), u = column - size / 2, wrap = size - 1;
  power[v * POWER_STRIDE(size) + column] =
      power_of(spectrum[v * size + (u & wrap)]) + power_of(spectrum[(-v & wrap) * size + (-u & wrap)]);
}

// The square of the mean magnitude, which strong peaks move little. A group takes a patch.
kernel GROUP_KERNEL void measure_noise(global const float *power, int size, global float *noise) {
  DECLARE_SCRATCH;
  global const float *patch = power + (get_group_id(1) * POWER_STRIDE(size) + get_group_id(0)) * PATCH;
  vfloat sum = 0;
  FOR_EACH_ITEM (i, PATCH * PATCH / LANES)
    sum += sqrt(load_samples(patch + i * LANES / PATCH * POWER_STRIDE(size) + i * LANES % PATCH));
  float mean = group_sum(sum_of(sum), scratch) / (PATCH * PATCH);
  report_sum(noise, 0, mean * mean * (4 / M_PI_F) + 1e-20f);
}

// A work-item divides LANES bins by the noise, interpolated between patches.
kernel void flatten_power(global float *power, int size, global const float *noise) {
  int x = get_global_id(0) * LANES, y = get_global_id(1), patches = size / PATCH;
  if (x >= size)
    return;
  int right = (x + PATCH / 2) / PATCH, below = (y + PATCH / 2) / PATCH;
  global const float *upper = noise + clamp_index(below - 1, patches / 2) * patches;
  global const float *lower = noise + clamp_index(below, patches / 2) * patches;
  int2 sides = (int2)(clamp_index(right - 1, patches), clamp_index(right, patches));
  float2 pair = mix((float2)(upper[sides.x], upper[sides.y]), (float2)(lower[sides.x], lower[sides.y]),
                    ((y + PATCH / 2) % PATCH + 0.5f) / PATCH);
  vfloat across = (CONVERT(float, (x + PATCH / 2) % PATCH + LANE_INDEX) + 0.5f) / PATCH;
  global float *at = power + y * POWER_STRIDE(size) + x;
  vfloat value = load_samples(at) / (pair.x + across * (pair.y - pair.x));
  store_samples(at, LESSER(value, (vfloat)LOUDEST_BIN) - 1);
}

// At a frequency in cycles a sample.
INLINE float power_at(global const float *power, int size, float u, float v) {
  float x = (v < 0 ? -u : u) * size + size / 2, y = (v < 0 ? -v : v) * size;
  if (!(x >= 0 && x < size - 1 && y < size / 2))
    return 0;
  global const float *above = power + (int)y * POWER_STRIDE(size) + (int)x;
  return bilinear(above, above + POWER_STRIDE(size), x - (int)x, y - (int)y);
}

// A group makes one row. Straight edges light up a whole row, so its mean is taken off.
kernel GROUP_KERNEL void map_log_polar(global const float *power, int size, global float *polar, int radii) {
  DECLARE_SCRATCH;
  int angle = get_group_id(0), inside = (int)(log(0.5f / POLAR_LOWEST) * size / M_PI_F);
  float cosine, sine = sincos(M_PI_F * angle / size, &cosine), growth = exp(GROUP * M_PI_F / size),
                radius = POLAR_LOWEST * exp(ITEM * M_PI_F / size);
  global float *row = polar + (size_t)angle * radii;
  float sum = 0;
  for (int i = ITEM; i < inside; i += GROUP, radius *= growth)
    sum += row[i] = power_at(power, size, radius * cosine, radius * sine);
  float mean = group_sum(sum, scratch) / inside;
  for (int i = ITEM; i < radii; i += GROUP)
    row[i] = i < inside ? row[i] - mean : 0;
}

INLINE void keep_best(peak *best, vshifts scores, int first, int end) {
  for (int i = 0; i < SHIFTS && first + i < end; i++)
    if (((float *)&scores)[i] > best->score)
      *best = (peak){((float *)&scores)[i], first + i};
}

INLINE void report_best(global peak *peaks, peak own, local float4 *scratch) {
  peak best = group_best(own, scratch);
  if (ITEM == 0)
    peaks[get_group_id(1) * get_num_groups(0) + get_group_id(0)] = best;
}

// A template is the pilots' offsets in the log-polar map, at one angle and aspect ratio. A group slides its
// own along the radius.
kernel GROUP_KERNEL void match_pilots(global const float *polar, global const int *templates, int2 shifts,
                                      global peak *peaks) {
  DECLARE_SCRATCH;
  peak best = {-INFINITY, shifts.x};
  for (int shift = shifts.x + (int)ITEM * SHIFTS; shift < shifts.y; shift += GROUP * SHIFTS) {
    vshifts sum = 0;
    for (int i = 0; i < PILOTS; i++)
      sum += LOAD_SHIFTS(polar + templates[get_group_id(0) * PILOTS + i] + shift);
    keep_best(&best, sum / sqrt((float)PILOTS), shift, shifts.y);
  }
  report_best(peaks, best, scratch);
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
// the ring. A group takes one angle of the first bit; dimension 1 is for the mirror image.
kernel GROUP_KERNEL void match_ring(global const float *polar, int size, int radii, global const float *signs,
                                    int2 shifts, global peak *peaks) {
  DECLARE_SCRATCH;
  int angle = get_group_id(0), direction = get_group_id(1) ? -1 : 1;
  float balance = 0;
  for (int bit = 0; bit < RING_BITS; bit++)
    balance += signs[bit];
  peak best = {-INFINITY, shifts.x};
  for (int shift = shifts.x + (int)ITEM * SHIFTS; shift < shifts.y; shift += GROUP * SHIFTS) {
    vshifts sum = 0, squares = 0, matched = 0;
    for (int bit = 0; bit < RING_BITS; bit++) {
      int row = (angle + direction * bit * (size / RING_BITS)) & (size - 1);
      vshifts x = LOAD_SHIFTS(polar + (size_t)row * radii + shift);
      sum += x;
      squares += x * x;
      matched += signs[bit] * x;
    }
    vshifts spread = squares - sum * sum / RING_BITS;
    keep_best(&best, (matched - balance * sum / RING_BITS) / sqrt(fabs(spread) + 1e-3f), shift, shifts.y);
  }
  report_best(peaks, best, scratch);
}
