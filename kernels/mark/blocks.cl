// Between a JPEG's quantised luma blocks and planes that have one sample for each square of CELL pixels on
// a side. A block is eight rows of eight coefficients. A work-item takes a row of blocks.
//
// CELL   1, 2, 4 or 8
#include "mark/plane.cl"

#define SIDE (8 / CELL)  // samples on a side of a block
#define APRON (CELL > 1) // samples around them that interpolation also reaches
#define SPAN (SIDE + 2 * APRON)
#define LARGEST_COEFFICIENT 1023.0f // that JPEG can code
#define DITHER 0.5f                 // steps, from end to end

// Made by the host. Row i is the transform of sample i's share of a line of eight pixels: for `averages`, as
// a cell's mean; for `spreads`, as interpolated.
typedef struct {
  float8 steps[8], averages[8], spreads[8];
} block_tables;

kernel void reduce(global const uchar *blocks, ulong stride, int2 size, constant block_tables *tables,
                   global float *luma, plane_shape shape) {
  int y = get_global_id(0);
  if (y >= size.y)
    return;
  constant float *averages = (constant float *)tables->averages;
  float8 transposed[8];
  for (int u = 0; u < 8; u++)
    for (int i = 0; i < 8; i++)
      ((float *)&transposed[u])[i] = averages[8 * i + u];
  for (int x = 0; x < size.x; x++) {
    global const short *block = (global const short *)(blocks + y * stride) + 64 * x;
    float8 rows[8];
    UNROLL for (int v = 0; v < 8; v++) rows[v] = convert_float8(vload8(v, block)) * tables->steps[v];
    UNROLL for (int i = 0; i < SIDE; i++) {
      float8 line = 0, samples = 128;
      UNROLL for (int v = 0; v < 8; v++) line += averages[8 * i + v] * rows[v];
      UNROLL for (int u = 0; u < 8; u++) samples += ((float *)&line)[u] * transposed[u];
      // The lanes past SIDE are overwritten by the next block, or fall in the margin.
      if (y * SIDE + i < shape.height)
        vstore8(CLAMP(samples, (float8)0, (float8)255), 0, ROW(luma, shape, y * SIDE + i) + x * SIDE);
    }
  }
}

// Between -1/2 and 1/2, and as good as random from block to block.
INLINE float8 noise(uint x, uint y) {
  uint seed = (x * 0x9e3779b1U ^ y * 0x85ebca6bU) + 0x2545f491U;
  seed = (seed ^ seed >> 15) * 0xc2b2ae35U;
  uint8 lanes = (seed ^ seed >> 13) * (uint8)(0x27d4eb2fU, 0x165667b1U, 0xd3a2646dU, 0xfd7046c5U, 0xb55a4f09U,
                                              0x7feb352dU, 0x846ca68bU, 0x9e3779b9U);
  return convert_float8(as_int8(lanes)) * 0x1p-32f;
}

// Old coefficients sit at the centres of their steps, so plain rounding would erase a faint mark. Dither
// keeps some of it; and being under a whole step, it leaves alone the coefficients that have no share in it.
// Gives the block's squared error.
INLINE float mark_block(global short *block, bool write, float gain, int x, int y, global const float *mark,
                        plane_shape shape, constant block_tables *tables, const float8 *inverse_steps) {
  constant float *spreads = (constant float *)tables->spreads;
  float8 lines[SPAN], error = 0, dither = DITHER * noise(x, y);
  UNROLL for (int i = 0; i < SPAN; i++) {
    global const float *row = CLAMPED_ROW(mark, shape, y * SIDE + i - APRON) + x * SIDE - APRON;
    lines[i] = 0;
    UNROLL for (int j = 0; j < SPAN; j++) lines[i] += row[j] * tables->spreads[j];
    lines[i] *= gain;
  }
  UNROLL for (int v = 0; v < 8; v++) {
    float8 wanted = 0, old = convert_float8(vload8(v, block));
    UNROLL for (int i = 0; i < SPAN; i++) wanted += spreads[8 * i + v] * lines[i];
    float8 value = old + nearest(wanted * inverse_steps[v] + (v & 1 ? dither.s34567012 : dither));
    value = value * value > LARGEST_COEFFICIENT * LARGEST_COEFFICIENT ? old : value;
    float8 change = (value - old) * tables->steps[v];
    error += change * change;
    if (write)
      vstore8(convert_short8(convert_int8(value)), v, block);
  }
  // A block that changes is also rounded to whole levels anew, by whoever decodes it.
  float total = sum_of(error);
  return total > 0 ? total + 64.0f / 6 : 0;
}

INLINE float mark_row(global uchar *blocks, bool write, float gain, int first, int step, int count, int y,
                      global const float *mark, plane_shape shape, constant block_tables *tables) {
  float8 inverse_steps[8];
  for (int v = 0; v < 8; v++)
    inverse_steps[v] = 1 / tables->steps[v];
  float error = 0;
  for (int x = first; x < count; x += step)
    error +=
        mark_block((global short *)blocks + 64 * x, write, gain, x, y, mark, shape, tables, inverse_steps);
  return error;
}

// The mean squared error that each of the gains would give, from one block in `step` each way. Dimension 1
// runs over the gains.
kernel void try_gains(global uchar *blocks, ulong stride, int2 size, constant block_tables *tables,
                      global const float *mark, plane_shape shape, int step, float8 gains,
                      global float *errors) {
  int row = get_global_id(0), trial = get_global_id(1), rows = size.y / step, columns = size.x / step;
  if (row >= rows)
    return;
  int y = row * step + step / 2;
  float error = mark_row(blocks + y * stride, false, ((float *)&gains)[trial], row % step, step,
                         columns * step, y, mark, shape, tables);
  errors[trial * rows + row] = error / (64.0f * rows * columns);
}

kernel void insert(global uchar *blocks, ulong stride, int2 size, constant block_tables *tables,
                   global const float *mark, plane_shape shape, float gain, global float *errors) {
  int y = get_global_id(0);
  if (y < size.y)
    errors[y] = mark_row(blocks + y * stride, true, gain, 0, 1, size.x, y, mark, shape, tables);
}
