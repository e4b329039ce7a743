// Fourier transforms for CPUs, of lines whose length is a power of two. A work-item takes LINES lines, and a
// vector holds the same point of each, so the butterflies need no shuffles between points.
//
// With a `stride` of 1 the lines lie one after another, as rows do. Otherwise `stride` of them lie side by
// side, as columns do, and that is a multiple of LINES.
//
// `twiddles` has two points for each k below the length: (cos a, 0) and (-sin a, sin a), where a is
// -2 pi k / length. After them comes each k with its bits reversed, as a ushort.
//
// REAL               float or double
// WORD_BITS, LANES   of a vector of those; see common/lanes.cl
#include "common/lanes.cl"

#define LINES (LANES / 2) // complex numbers in a vector

typedef JOIN(REAL, 2) point;
typedef VECTOR(REAL) points;

INLINE points broadcast(REAL real, REAL imaginary) {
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

INLINE points times_twiddle(points x, global const point *twiddle) {
  points sines = broadcast(twiddle[1].x, twiddle[1].y);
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

// Transposes a square of LINES by LINES points, by log2(LINES) unzips.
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
  // `step` is the distance between this span's twiddles in the table, which has two points for each.
  for (uint step = 2; span >= 4; span /= 4, step *= 4) {
    uint quarter = span / 4;
    for (local points *first = work; first < work + length; first += span)
      NO_UNROLL for (uint j = 0; j < quarter; j++) {
        local points *x = first + j;
        points sum = x[0] + x[2 * quarter], difference = x[0] - x[2 * quarter];
        points odd_sum = x[quarter] + x[3 * quarter];
        points odd_difference = swap_parts(x[quarter] - x[3 * quarter]) * broadcast(1, -1); // times -i
        x[0] = sum + odd_sum;
        x[quarter] = times_twiddle(sum - odd_sum, twiddles + 2 * j * step);
        x[2 * quarter] = times_twiddle(difference + odd_difference, twiddles + j * step);
        x[3 * quarter] = times_twiddle(difference - odd_difference, twiddles + 3 * j * step);
      }
  }
  // An odd power of two has one stage left.
  NO_UNROLL for (local points *x = work; span == 2 && x < work + length; x += 2) {
    points other = x[1];
    x[1] = x[0] - other;
    x[0] += other;
  }
}

// Transforms `count` lines. The inverse, with a `sign` of -1, is the forward transform between two
// conjugations. `work` has room for `length` vectors.
kernel void transform_lines(global const point *source, ulong source_first, global point *target,
                            ulong target_first, uint length, uint stride, ulong count, float sign,
                            float scale, global const point *twiddles, local points *work) {
  global const ushort *reversed = (global const ushort *)(twiddles + 2 * length);
  ulong line = get_global_id(0) * LINES;
  ulong start = line / stride * stride * length + line % stride;
  points before = broadcast(1, sign), after = broadcast(scale, sign * scale);
  // Points move in squares of LINES vectors, which lie at these offsets from the square's start. Where the
  // rows run out, the last one is repeated.
  size_t offsets[LINES];
  UNROLL for (int i = 0; i < LINES; i++) offsets[i] =
      stride == 1 ? LESSER(i, count - 1 - line) * length : (size_t)i * stride;
  NO_UNROLL for (uint j = 0; j < length; j += LINES) {
    points square[LINES];
    UNROLL for (int i = 0; i < LINES; i++) square[i] =
        LOAD(global, REAL, source + source_first + start + (size_t)j * stride + offsets[i]);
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
        STORE(global, REAL, target + target_first + start + (size_t)j * stride + offsets[i], square[i]);
  }
}
