// Takes the picture out of a luma plane, as far as it can be: a high-pass filter, then a weight that
// trusts quiet places most. In the filters a work-item walks down STRIP rows of COLUMNS columns.
#include "mark/planes/plane.cl"

// Fills a row's margins with its first and last samples.
kernel GROUP_KERNEL void extend(global float *luma, plane_shape shape) {
  global float *row = ROW(luma, shape, ROW_INDEX);
  // Negative numbers are the left margin's columns, and the others count from the row's end.
  FOR_EACH_IN_ROW (i, -MARGIN, shape.stride - shape.width - MARGIN, 1)
    row[i < 0 ? i : shape.width + i] = row[i < 0 ? 0 : shape.width - 1];
}

// The mean of each square of four. The margins of `fine` are filled.
kernel void halve(global const float *fine, plane_shape fine_shape, global float *coarse, plane_shape shape) {
  int x = get_global_id(0) * LANES, y = get_global_id(1);
  if (x >= shape.width)
    return;
  vfloat sum = 0;
  UNROLL for (int down = 0; down < 2; down++) {
    global const float *row = CLAMPED_ROW(fine, fine_shape, 2 * y + down) + 2 * x;
    sum += sum_pairs(row);
  }
  store_samples(ROW(coarse, shape, y) + x, sum / 4);
}

// The filters take two vectors at once, which AVX-512 holds in one register.
#if GPU_SHAPE
#define COLUMNS 1
#define WIDE(type) type
#define COLUMN_INDEX 0
INLINE float load_wide(global const float *at) { return *at; }
INLINE void store_wide(global float *at, float samples) { *at = samples; }
#else
#define COLUMNS CPU_FILTER_LANES
#define WIDE(type) type##16
#define COLUMN_INDEX ((int16)(LANE_INDEX, LANE_INDEX + LANES))
INLINE float16 load_wide(global const float *at) {
  return (float16)(load_samples(at), load_samples(at + LANES));
}
INLINE void store_wide(global float *at, float16 samples) {
  store_samples(at, samples.lo);
  store_samples(at + LANES, samples.hi);
}
#endif
typedef WIDE(float) wide;

INLINE wide binomial(const wide *five) {
  return (five[0] + five[4] + 4 * (five[1] + five[3]) + 6 * five[2]) * (1.0f / 16);
}

INLINE wide blur_across(global const float *at, bool squares) {
  wide five[5];
  UNROLL for (int i = 0; i < 5; i++) {
    five[i] = load_wide(at + i - 2);
    five[i] *= squares ? five[i] : 1;
  }
  return binomial(five);
}

#define BITS_OF_ONE 0x3f800000

// x^-power. A float's bits are nearly its logarithm, which is close enough for a weight.
INLINE wide rough_inverse_power(wide x, float power) {
  wide logarithm = JOIN(convert_, WIDE(float))(JOIN(as_, WIDE(int))(x));
  return JOIN(as_, WIDE(float))(JOIN(convert_, WIDE(int))((1 + power) * BITS_OF_ONE - power * logarithm));
}

// With `squares`, source / (its blurred square + weighting.y)^weighting.x; otherwise source - its blur.
INLINE void filter_strip(global const float *source, global float *result, plane_shape shape, int x,
                         bool squares, float2 weighting) {
  int top = get_global_id(1) * STRIP, bottom = LESSER(top + STRIP, shape.height);
  wide rows[5];
  UNROLL for (int i = 1; i < 5; i++) rows[i] =
      blur_across(CLAMPED_ROW(source, shape, top + i - 3) + x, squares);
  for (int y = top; y < bottom; y++) {
    UNROLL for (int i = 0; i < 4; i++) rows[i] = rows[i + 1];
    rows[4] = blur_across(CLAMPED_ROW(source, shape, y + 2) + x, squares);
    FETCH_FURTHER_ON(CLAMPED_ROW(source, shape, y + 2) + x);
    FETCH_FURTHER_ON(ROW(result, shape, y) + x);
    wide value = load_wide(ROW(source, shape, y) + x), blurred = binomial(rows);
    if (squares)
      value = x + COLUMN_INDEX < shape.width ? value * rough_inverse_power(blurred + weighting.y, weighting.x)
                                             : 0;
    else
      value -= blurred;
    store_wide(ROW(result, shape, y) + x, value);
  }
}

// Also fills FILLED_MARGIN on both sides, for the next filter.
kernel void find_detail(global const float *luma, global float *detail, plane_shape shape) {
  int x = (int)get_global_id(0) * COLUMNS - FILLED_MARGIN;
  if (x < shape.width + FILLED_MARGIN)
    filter_strip(luma, detail, shape, x, false, 0);
}

kernel void weigh_detail(global const float *detail, float2 weighting, global float *whitened,
                         plane_shape shape) {
  int x = get_global_id(0) * COLUMNS;
  if (x < shape.width)
    filter_strip(detail, whitened, shape, x, true, weighting);
}
