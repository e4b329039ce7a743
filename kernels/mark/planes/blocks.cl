// Between a JPEG's quantised luma blocks and planes that have one sample for each square of CELL pixels on
// a side. A block is eight rows of eight coefficients. A CPU's work-item takes a row of blocks. A GPU's
// makes one sample, or marks one row of one block.
//
// CELL   1, 2, 4 or 8
#include "mark/planes/plane.cl"

#define SIDE (8 / CELL)          // samples on a side of a block
#define APRON (CELL > 1 ? 1 : 0) // samples around them that interpolation also reaches
#define SPAN (SIDE + 2 * APRON)
#define LARGEST_COEFFICIENT 1023.0f // that JPEG can code
#define DITHER 0.5f                 // steps, from end to end

// Made by the host. Row i is the transform of sample i's share of a line of eight pixels: for `averages`, as
// a cell's mean; for `spreads`, as interpolated. `averages_across` is the transpose.
typedef struct {
  float8 steps[8], inverse_steps[8], averages[8], averages_across[8], spreads[8];
  float gains[TRIAL_GAINS];
} block_tables;

// Row v of a block. PoCL's vstore8 would write it a coefficient at a time.
#if CLANG_VECTORS
INLINE float8 load_row(global const short *block, int v) {
  return CONVERT(float, LOAD(global, short, block + 8 * v));
}
INLINE void store_row(global short *block, int v, float8 row) {
  STORE(global, short, block + 8 * v, CONVERT(short, CONVERT(int, row)));
}
#else
INLINE float8 load_row(global const short *block, int v) { return convert_float8(vload8(v, block)); }
INLINE void store_row(global short *block, int v, float8 row) {
  vstore8(convert_short8(convert_int8(row)), v, block);
}
#endif

// The frequencies across of row i of a block's samples.
INLINE float8 line_of(const float8 *rows, int i, global const block_tables *tables) {
  float8 line = 0;
  UNROLL for (int v = 0; v < 8; v++) line += ((global const float *)&tables->averages[i])[v] * rows[v];
  return line;
}

INLINE void dequantise(float8 *rows, global const uchar *row_of_blocks, int x,
                       global const block_tables *tables) {
  global const short *block = (global const short *)row_of_blocks + 64 * x;
  UNROLL for (int v = 0; v < 8; v++) rows[v] = load_row(block, v) * tables->steps[v];
}

kernel GROUP_KERNEL void reduce_blocks(global const uchar *blocks, ulong stride, int2 size,
                                       global const block_tables *restrict tables,
                                       global float *restrict luma, plane_shape shape) {
  int y = ROW_INDEX;
  float8 rows[8];
#if GPU_SHAPE
  FOR_EACH_IN_ROW (x, 0, shape.width, 1) {
    dequantise(rows, blocks + y / SIDE * stride, x / SIDE, tables);
    float sample = 128 + sum_of_eight(line_of(rows, y % SIDE, tables) * tables->averages[x % SIDE]);
    ROW(luma, shape, y)[x] = CLAMP(sample, 0.0f, 255.0f);
  }
#else
  for (int x = 0; x < size.x; x++) {
    dequantise(rows, blocks + y * stride, x, tables);
    UNROLL for (int i = 0; i < SIDE; i++) {
      float8 line = line_of(rows, i, tables), samples = 128;
      UNROLL for (int u = 0; u < 8; u++) samples += ((float *)&line)[u] * tables->averages_across[u];
      // The lanes past SIDE are overwritten by the next block, or fall in the margin.
      if (y * SIDE + i < shape.height)
        store_samples(ROW(luma, shape, y * SIDE + i) + x * SIDE, CLAMP(samples, (float8)0, (float8)255));
    }
  }
#endif
}

// Between -1/2 and 1/2, and as good as random from block to block.
INLINE float8 noise(uint x, uint y) {
  uint seed = (x * 0x9e3779b1U ^ y * 0x85ebca6bU) + 0x2545f491U;
  seed = (seed ^ seed >> 15) * 0xc2b2ae35U;
  uint8 lanes = (seed ^ seed >> 13) * (uint8)(0x27d4eb2fU, 0x165667b1U, 0xd3a2646dU, 0xfd7046c5U, 0xb55a4f09U,
                                              0x7feb352dU, 0x846ca68bU, 0x9e3779b9U);
  return convert_float8(as_int8(lanes)) * 0x1p-32f;
}

// A row of blocks, and the mark for it.
typedef struct {
  global short *blocks;
  int y;
  bool writes;
  float gain;
  global const float *mark;
  plane_shape shape;
  global const block_tables *tables;
} block_row;

// The frequencies across of row i of the samples that reach block x.
INLINE float8 line_of_mark(const block_row *at, int x, int i) {
  global const float *row = CLAMPED_ROW(at->mark, at->shape, at->y * SIDE + i - APRON) + x * SIDE - APRON;
  float8 line = 0;
  UNROLL for (int j = 0; j < SPAN; j++) line += row[j] * at->tables->spreads[j];
  return line * at->gain;
}

// Old coefficients sit at the centres of their steps, so plain rounding would erase a faint mark. Dither
// keeps some of it; and being under a whole step, it leaves alone the coefficients that have no share in it.
// Marks `count` rows of block x from row `first` on, and gives their squared error.
INLINE float mark_block(const block_row *at, int x, int first, int count) {
  global const block_tables *tables = at->tables;
  global short *block = at->blocks + 64 * x;
  float8 lines[SPAN], error = 0, dither = DITHER * noise(x, at->y);
  // For a whole block each line is made once. For one row there is no reuse, and a GPU has no registers to
  // spare.
  UNROLL for (int i = 0; count > 1 && i < SPAN; i++) lines[i] = line_of_mark(at, x, i);
  UNROLL for (int k = 0; k < 8; k++) {
    if (k >= count)
      continue;
    int v = first + k;
    float8 wanted = 0, old = load_row(block, v);
    UNROLL_ON_CPU for (int i = 0; i < SPAN; i++) {
      wanted +=
          ((global const float *)&tables->spreads[i])[v] * (count > 1 ? lines[i] : line_of_mark(at, x, i));
    }
    float8 levels = wanted * tables->inverse_steps[v] + (v & 1 ? dither.s34567012 : dither);
    float8 value = old + NEAREST(levels);
    // A change that JPEG could not code is not made.
    value = value * value > LARGEST_COEFFICIENT * LARGEST_COEFFICIENT ? old : value;
    float8 change = (value - old) * tables->steps[v];
    error += change * change;
    if (at->writes)
      store_row(block, v, value);
  }
  return sum_of_eight(error);
}

// Whoever decodes a changed block rounds it to whole levels differently. Each of the two roundings adds 1/12
// for each of 64 pixels.
INLINE float with_rounding(float error) { return error > 0 ? error + 64.0f / 6 : 0; }

// Marks the group's share of `count` blocks that lie `step` apart from `first` on, and gives its squared
// error.
INLINE float mark_blocks(const block_row *at, int first, int step, int count, local float4 *scratch,
                         local float8 *row_errors) {
  float error = 0;
#if GPU_SHAPE
  FOR_EACH_ITEM (i, SEGMENT) {
    int row = SEGMENT_START + i;
    ((local float *)row_errors)[i] = row < 8 * count ? mark_block(at, first + row / 8 * step, row % 8, 1) : 0;
  }
  SYNCHRONISE();
  FOR_EACH_ITEM (i, SEGMENT / 8)
    error += with_rounding(sum_of_eight(row_errors[i]));
#else
  for (int i = 0; i < count; i++)
    error += with_rounding(mark_block(at, first + i * step, 0, 8));
#endif
  return group_sum(error, scratch);
}

// The mean squared error that each of the gains would give, from one block in `step` each way. Dimension 2
// runs over the gains.
kernel GROUP_KERNEL void try_gains(global uchar *blocks, ulong stride, int2 size,
                                   global const block_tables *restrict tables,
                                   global const float *restrict mark, plane_shape shape, int step,
                                   global float *errors) {
  DECLARE_SCRATCH;
  local float8 row_errors[SEGMENT / 8];
  int trial = get_group_id(2), y = ROW_INDEX * step + step / 2, rows = size.y / step, columns = size.x / step;
  block_row at = {(global short *)(blocks + y * stride), y, false, tables->gains[trial], mark, shape, tables};
  report_sum(errors, trial,
             mark_blocks(&at, ROW_INDEX % step, step, columns, scratch, row_errors) /
                 (64.0f * rows * columns));
}

kernel GROUP_KERNEL void insert_in_blocks(global uchar *blocks, ulong stride, int2 size,
                                          global const block_tables *restrict tables,
                                          global const float *restrict mark, plane_shape shape, float gain,
                                          global float *errors) {
  DECLARE_SCRATCH;
  local float8 row_errors[SEGMENT / 8];
  block_row at = {(global short *)(blocks + ROW_INDEX * stride), ROW_INDEX, true, gain, mark, shape, tables};
  report_sum(errors, 0, mark_blocks(&at, 0, 1, size.x, scratch, row_errors));
}
