// Transposes each of a batch of complex matrices, as a step of a transform that is split into shorter ones.
// Dimension 0 runs along a row of the result, dimension 1 over its rows, and dimension 2 over the batch.
//
// REAL   float or double
#include "common/base.cl"

typedef JOIN(REAL, 2) point;

// `from` has rows of `width`. Unless `sign` is 0, element (x, y) is also multiplied by exp(sign * 2 pi i x y
// / (width * height)).
kernel void transpose(global const point *from, global point *to, uint width, uint height, int sign) {
  uint y = get_global_id(0), x = get_global_id(1);
  if (y >= height)
    return;
  size_t first = get_global_id(2) * width * height;
  point value = from[first + y * width + x];
  if (sign) {
    REAL half_turns = (REAL)(2 * sign) * (REAL)(x * y) / (REAL)(width * height);
    REAL cosine = cospi(half_turns), sine = sinpi(half_turns);
    value = (point)(value.x * cosine - value.y * sine, value.x * sine + value.y * cosine);
  }
  to[first + x * height + y] = value;
}
