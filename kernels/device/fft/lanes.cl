// Fourier transforms of a power of two for CPUs. A work-item takes as many lines as a vector has complex
// numbers, one in each place, so its butterflies need no shuffles between points.
//
// REAL               float or double
// WORD_BITS, LANES   of a vector of those; see lanes.cl
#include "common/lanes.cl"

#define LINES (LANES / 2)

typedef JOIN(REAL, 2) point;
typedef VECTOR(REAL) points;

INLINE points spread(REAL real, REAL imaginary) {
  points x;
  x.even = real;
  x.odd = imaginary;
  return x;
}

INLINE points swap_parts(points x) {
  points swapped;
  swapped.even = x.odd;
  swapped.odd = x.even;
  return swapped;
}

// A twiddle is its cosine, a spare, and its sine negated and as it is.
INLINE points turn(points x, global const point *twiddle) {
  points sines = spread(twiddle[1].x, twiddle[1].y);
  return x * twiddle[0].x + swap_parts(x) * sines;
}

#if LINES == 2
#define EVEN_POINTS(x) (x).lo
#define ODD_POINTS(x) (x).hi
#elif LINES == 4
#define EVEN_POINTS(x) (x).s0145
#define ODD_POINTS(x) (x).s2367
#else
#define EVEN_POINTS(x) (x).s014589cd
#define ODD_POINTS(x) (x).s2367abef
#endif

INLINE void transpose(points *square) {
  UNROLL for (int done = 1; done < LINES; done *= 2) {
    points next[LINES];
    UNROLL for (int i = 0; i < LINES / 2; i++) {
      next[i] = (points)(EVEN_POINTS(square[2 * i]), EVEN_POINTS(square[2 * i + 1]));
      next[i + LINES / 2] = (points)(ODD_POINTS(square[2 * i]), ODD_POINTS(square[2 * i + 1]));
    }
    UNROLL for (int i = 0; i < LINES; i++) square[i] = next[i];
  }
}

// Decimation in frequency, two stages at a time. It leaves the points in bit-reversed order.
INLINE void transform(local points *work, uint length, global const point *twiddles) {
  uint span = length;
  for (uint step = 2; span >= 4; span /= 4, step *= 4) {
    uint quarter = span / 4;
    for (local points *first = work; first < work + length; first += span)
      NO_UNROLL for (uint j = 0; j < quarter; j++) {
        local points *x = first + j;
        points sum = x[0] + x[2 * quarter], difference = x[0] - x[2 * quarter];
        points odd_sum = x[quarter] + x[3 * quarter];
        points turned = swap_parts(x[quarter] - x[3 * quarter]) * spread(1, -1);
        x[0] = sum + odd_sum;
        x[quarter] = turn(sum - odd_sum, twiddles + 2 * j * step);
        x[2 * quarter] = turn(difference + turned, twiddles + j * step);
        x[3 * quarter] = turn(difference - turned, twiddles + 3 * j * step);
      }
  }
  NO_UNROLL for (local points *x = work; span == 2 && x < work + length; x += 2) {
    points other = x[1];
    x[1] = x[0] - other;
    x[0] += other;
  }
}

// With a `stride` of 1 the lines lie one after another. Otherwise `stride` of them lie side by side, which is
// a multiple of LINES. The inverse, with a `sign` of -1, is the forward transform between two conjugations.
kernel void transform_lines(global const point *source, ulong source_first, global point *target,
                            ulong target_first, uint length, uint stride, ulong count, float sign,
                            float scale, global const point *twiddles, local points *work) {
  global const ushort *reversed = (global const ushort *)(twiddles + 2 * length);
  ulong line = get_global_id(0) * LINES, start = line / stride * stride * length + line % stride;
  points before = spread(1, sign), after = spread(scale, sign * scale);
  size_t steps[LINES]; // from a square's start to each of its vectors; past the last line, that one again
  UNROLL for (int i = 0; i < LINES; i++) steps[i] =
      stride == 1 ? LESSER(i, count - 1 - line) * length : (size_t)i * stride;
  NO_UNROLL for (uint j = 0; j < length; j += LINES) {
    points square[LINES];
    UNROLL for (int i = 0; i < LINES; i++) square[i] =
        LOAD(global, REAL, source + source_first + start + (size_t)j * stride + steps[i]);
    if (stride == 1)
      transpose(square);
    UNROLL for (int i = 0; i < LINES; i++) work[j + i] = square[i] * before;
  }
  transform(work, length, twiddles);
  NO_UNROLL for (uint j = 0; j < length; j += LINES) {
    points square[LINES];
    UNROLL for (int i = 0; i < LINES; i++) square[i] = work[reversed[j + i]] * after;
    if (stride == 1)
      transpose(square);
    UNROLL for (int i = 0; i < LINES; i++)
        STORE(global, REAL, target + target_first + start + (size_t)j * stride + steps[i], square[i]);
  }
}
