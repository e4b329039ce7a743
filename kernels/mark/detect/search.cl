// Finds a mark's scale and angle from magnitudes alone, which no shift changes.
//
// The power map has size/2 + 1 rows of `size` columns: frequency (u, v) / size, for v >= 0, is at column
// u + size/2 of row v. The log-polar map has a row for each of `size` angles on half a turn, and steps of
// pi / size in the logarithm of the radius, in bytes. The coarse log-polar map has a
// size of COARSE_MAP, a spare row, and then two half turns.
#include "mark/planes/plane.cl"

#define LOUDEST_BIN 8.0f // times the noise, so that one peak of the picture's cannot outvote the pilots

// Shifts along the radius that a work-item scores at once: RUNS vectors of SHIFTS.
#if GPU_SHAPE
#define RUNS 1
#define SHIFTS 1
#define OF_SHIFTS(type) type
#define LOAD_LEVELS(at) (*(at))
#define SHIFT_INDEX 0
#else
#define RUNS 2
#define SHIFTS 16
#define OF_SHIFTS(type) type##16
#define LOAD_LEVELS(at) vload16(0, at)
#define SHIFT_INDEX ((float16)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15))
#endif
#if CLANG_VECTORS
#define WIDEN(type, x) __builtin_convertvector(x, OF_SHIFTS(type))
#else
#define WIDEN(type, x) JOIN(convert_, OF_SHIFTS(type))(x)
#endif
typedef OF_SHIFTS(short) vsums;
typedef OF_SHIFTS(float) vshifts;

// The sums of eight runs of RUNS * SHIFTS levels, at some offsets.
INLINE void add_eight(vsums *sums, global const uchar *start, global const int *offsets) {
#if CLANG_VECTORS
  typedef uchar uchar32 __attribute__((ext_vector_type(32)));
  typedef struct __attribute__((packed, may_alias)) {
    uchar32 lanes;
  } unaligned;
  uchar32 sum = 0;
  UNROLL for (int i = 0; i < 8; i++) sum += ((global const unaligned *)(start + offsets[i]))->lanes;
  sums[0] += WIDEN(short, sum.lo);
  sums[1] += WIDEN(short, sum.hi);
#else
  UNROLL for (int run = 0; run < RUNS; run++) {
    UNROLL for (int i = 0; i < 8; i++) sums[run] +=
        WIDEN(short, LOAD_LEVELS(start + offsets[i] + run * SHIFTS));
  }
#endif
}

INLINE vfloat samples_or_zeros(global const float *plane, plane_shape shape, area part, int2 at) {
  at += (int2)(part.left, part.top);
  return at.x < part.right && at.y < part.bottom ? load_samples(ROW(plane, shape, at.y) + at.x) : 0;
}

// Puts two parts of the plane in the real and imaginary parts. A work-item makes LANES points.
kernel void take_crops(global const float *whitened, plane_shape shape, area first, area second, int size,
                       global float2 *points) {
  int2 at = (int2)(get_global_id(0) * LANES, get_global_id(1));
  if (at.x < size)
    store_complex(points + (size_t)at.y * size + at.x, samples_or_zeros(whitened, shape, first, at),
                  samples_or_zeros(whitened, shape, second, at));
}

// Opposite bins together hold the power of both crops. A work-item makes LANES bins.
kernel void measure_power(global const float2 *spectrum, int size, global float *power) {
  int column = get_global_id(0) * LANES, v = get_global_id(1), u = column - size / 2, wrap = size - 1;
  if (column >= size)
    return;
  float values[LANES];
  UNROLL for (int i = 0; i < LANES; i++) values[i] =
      power_of(spectrum[v * size + (u & wrap) + i]) +
      power_of(spectrum[(-v & wrap) * size + (-(u + i) & wrap)]);
  store_samples(power + v * POWER_STRIDE(size) + column, LOAD(private, float, values));
}

// The noise's power, from its mean magnitude, which strong peaks move little. For Gaussian noise the power is
// 4 / pi times the square of that. A group takes a window.
kernel GROUP_KERNEL void measure_noise(global const float *power, int size, global float *noise) {
  DECLARE_SCRATCH;
  global const float *window =
      power + (get_group_id(1) * POWER_STRIDE(size) + get_group_id(0)) * NOISE_WINDOW;
  vfloat sum = 0;
  FOR_EACH_ITEM (i, NOISE_WINDOW * NOISE_WINDOW / LANES)
    sum +=
        sqrt(load_samples(window + i * LANES / NOISE_WINDOW * POWER_STRIDE(size) + i * LANES % NOISE_WINDOW));
  float mean = group_sum(sum_of(sum), scratch) / (NOISE_WINDOW * NOISE_WINDOW);
  report_sum(noise, 0, mean * mean * (4 / M_PI_F) + 1e-20f);
}

// A work-item divides LANES bins by the noise, interpolated between windows.
kernel void flatten_power(global float *power, int size, global const float *noise) {
  int x = get_global_id(0) * LANES, y = get_global_id(1), windows = size / NOISE_WINDOW;
  if (x >= size)
    return;
  int right = (x + NOISE_WINDOW / 2) / NOISE_WINDOW, below = (y + NOISE_WINDOW / 2) / NOISE_WINDOW;
  global const float *upper = noise + clamp_index(below - 1, windows / 2) * windows;
  global const float *lower = noise + clamp_index(below, windows / 2) * windows;
  int2 sides = (int2)(clamp_index(right - 1, windows), clamp_index(right, windows));
  float2 pair = mix((float2)(upper[sides.x], upper[sides.y]), (float2)(lower[sides.x], lower[sides.y]),
                    ((y + NOISE_WINDOW / 2) % NOISE_WINDOW + 0.5f) / NOISE_WINDOW);
  vfloat across = (CONVERT(float, (x + NOISE_WINDOW / 2) % NOISE_WINDOW + LANE_INDEX) + 0.5f) / NOISE_WINDOW;
  global float *at = power + y * POWER_STRIDE(size) + x;
  vfloat value = load_samples(at) / (pair.x + across * (pair.y - pair.x));
  store_samples(at, LESSER(value, (vfloat)LOUDEST_BIN) - 1);
}

// At frequencies in cycles a sample.
INLINE vfloat power_at(global const float *power, int size, vfloat u, vfloat v) {
  return sample_rows(power, POWER_STRIDE(size), (v < 0 ? -u : u) * (float)size + (float)(size / 2),
                     fabs(v) * (float)size, (float4)(0, 0, size - 1, size / 2));
}

#define MAX_RADII 1024 // below the Nyquist limit, in the largest map

// What a log-polar map stores for a value, before it is rounded down.

INLINE vfloat level_of(vfloat x) {
  x = POLAR_UNIT * x + (POLAR_ZERO + 0.5f);
  return CLAMP(x, (vfloat)0, (vfloat)(POLAR_LEVELS - 1));
}

// A group makes one row, from the `radii` of its columns. Straight edges light up a whole row, so its mean is
// taken off.
kernel GROUP_KERNEL void map_log_polar(global const float *power, int size, global const float *radii,
                                       int inside, global uchar *polar, int columns) {
  DECLARE_SCRATCH;
  local float values[MAX_RADII];
  int angle = get_group_id(0);
  float cosine, sine = sincos(M_PI_F * angle / size, &cosine);
  vfloat sum = 0;
  for (int i = ITEM * LANES; i < inside; i += GROUP * LANES) {
    vfloat radius = load_samples(radii + i), value = power_at(power, size, radius * cosine, radius * sine);
    STORE(local, float, values + i, value);
    sum += value;
  }
  float mean = group_sum(sum_of(sum), scratch) / inside;
  for (int i = ITEM * LANES; i < columns; i += GROUP * LANES) {
    vfloat level = level_of(i < inside ? LOAD(local, float, values + i) - mean : (vfloat)0);
    STORE(global, uchar, polar + (size_t)angle * columns + i, CONVERT(uchar, CONVERT(int, level)));
  }
}

// A sum around one place of the coarse map, whose weights fall to 0 a little past the next place.
INLINE float pool(global const uchar *polar, int size, int columns, int angle, int column) {
  int ratio = size / COARSE_MAP, reach = ratio + 1, centre = column * ratio;
  vshifts sum = 0;
  for (int i = GREATER(centre - reach + 1, 0); i <= centre + reach - 1 && i + SHIFTS <= columns;
       i += SHIFTS) {
    vsums part = 0;
    NO_UNROLL for (int down = 1 - reach; down < reach; down++) {
      global const uchar *row = polar + ((angle * ratio + down) & (size - 1)) * columns;
      part += (short)(reach - abs(down)) * WIDEN(short, LOAD_LEVELS(row + i));
    }
    vshifts weight = (float)reach - fabs((float)(i - centre) + SHIFT_INDEX);
    sum += (WIDEN(float, part) - (float)(POLAR_ZERO * reach * reach)) * GREATER(weight, (vshifts)0);
  }
#if SHIFTS > 1
  return sum_of_eight(sum.lo + sum.hi);
#else
  return sum;
#endif
}

// A group makes one column of the coarse map, and scales it to the variance of noise. Those from `inside` on
// are past the Nyquist limit.
kernel GROUP_KERNEL void coarsen_polar(global const uchar *polar, int size, int columns, int inside,
                                       global uchar *coarse, int coarse_columns) {
  DECLARE_SCRATCH;
  local float values[COARSE_MAP];
  int column = get_group_id(0);
  float4 sums = 0;
  FOR_EACH_ITEM (angle, COARSE_MAP) {
    float value = values[angle] = column < inside ? pool(polar, size, columns, angle, column) : 0;
    sums += (float4)(value, value * value, 0, 0);
  }
  sums = group_sums(sums, scratch) / COARSE_MAP;
  float scale = 1 / sqrt(GREATER(sums.y - sums.x * sums.x, 1.0f));
  FOR_EACH_ITEM (angle, COARSE_MAP) {
    vfloat level = level_of((values[angle] - sums.x) * scale);
    coarse[(1 + angle) * coarse_columns + column] =
        coarse[(1 + COARSE_MAP + angle) * coarse_columns + column] = *(float *)&level;
  }
  if (ITEM == 0)
    coarse[column] = POLAR_ZERO;
}

// The scores belong to the places from `first` on. Those from `end` on do not count.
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

INLINE short greatest_of(vsums x) {
#if SHIFTS > 1
  short8 eight = GREATER(x.lo, x.hi);
  short4 four = GREATER(eight.lo, eight.hi);
  short2 two = GREATER(four.lo, four.hi);
  return GREATER(two.x, two.y);
#else
  return x;
#endif
}

// A template is the pilots' offsets in a log-polar map. A group slides its own along the radius, and down so
// many rows. A peak is at its row times 2 MAX_SHIFTS, plus its shift, plus MAX_SHIFTS.
kernel GROUP_KERNEL void match_pilots(global const uchar *polar, int columns, global const int *templates,
                                      int2 shifts, int log_rows, global peak *peaks) {
  DECLARE_SCRATCH;
  peak best = {-INFINITY, 0};
  uint steps = (shifts.y - shifts.x + RUNS * SHIFTS - 1) / (RUNS * SHIFTS);
  FOR_EACH_ITEM (place, steps << log_rows) {
    int row = place & ((1 << log_rows) - 1);
    int shift = shifts.x + (place >> log_rows) * RUNS * SHIFTS;
    int at = (2 * row + 1) * MAX_SHIFTS;
    vsums sums[RUNS] = {0};
    UNROLL_ON_CPU for (int i = 0; i < PILOTS; i += 8)
        add_eight(sums, polar + row * columns + shift, templates + get_group_id(0) * PILOTS + i);
    if (greatest_of(GREATER(sums[0], sums[RUNS - 1])) > best.score)
      for (int run = 0; run < RUNS; run++)
        keep_best(&best, WIDEN(float, sums[run]), at + shift + run * SHIFTS, at + shifts.y);
  }
  best.score = (best.score - PILOTS * POLAR_ZERO) / (POLAR_UNIT * sqrt((float)PILOTS));
  report_best(peaks, best, scratch);
}

// The pilots' power under each of some matrices, which take a bin of the tile to a frequency. `bins` holds
// the u of each pilot, and then the v.
kernel void score_poses(global const float *power, int size, global const float *bins,
                        global const matrix *poses, int count, global float *scores) {
  int index = get_global_id(0);
  if (index >= count)
    return;
  matrix m = poses[index];
  vfloat sum = 0;
  NO_UNROLL for (int i = 0; i < PILOTS; i += LANES) {
    vfloat u = load_samples(bins + i), v = load_samples(bins + PILOTS + i);
    sum += power_at(power, size, m.xx * u + m.xy * v, m.yx * u + m.yy * v);
  }
  scores[index] = sum_of(sum) / sqrt((float)PILOTS);
}

// The ring scheme's keyed signs against the map, as sum(sign * x) / sqrt(sum(x^2)) with x the map less its
// mean on the circle. A group takes one angle of the first bit; dimension 1 is for the mirror image.
kernel GROUP_KERNEL void match_circle(global const uchar *polar, int size, int radii,
                                      global const float *signs, int2 shifts, global peak *peaks) {
  DECLARE_SCRATCH;
  int angle = get_group_id(0), direction = get_group_id(1) ? -1 : 1;
  float balance = 0;
  for (int bit = 0; bit < CIRCLE_BITS; bit++)
    balance += signs[bit];
  peak best = {-INFINITY, shifts.x};
  for (int shift = shifts.x + (int)ITEM * SHIFTS; shift < shifts.y; shift += GROUP * SHIFTS) {
    vshifts sum = 0, squares = 0, matched = 0;
    for (int bit = 0; bit < CIRCLE_BITS; bit++) {
      int row = (angle + direction * bit * (size / CIRCLE_BITS)) & (size - 1);
      vshifts x = (WIDEN(float, LOAD_LEVELS(polar + (size_t)row * radii + shift)) - POLAR_ZERO) / POLAR_UNIT;
      sum += x;
      squares += x * x;
      matched += signs[bit] * x;
    }
    vshifts spread = squares - sum * sum / CIRCLE_BITS;
    keep_best(&best, (matched - balance * sum / CIRCLE_BITS) / sqrt(fabs(spread) + 1e-3f), shift, shifts.y);
  }
  report_best(peaks, best, scratch);
}
