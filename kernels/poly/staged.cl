// The fused transforms in several kernels, for planes that do not all fit in local memory. Passes over
// global memory split a plane into blocks. Dimension 0 runs along a plane, dimension 1 over rows or planes.
#include "poly/transform.cl"

#define BLOCKS (PLANE / BLOCK)

INLINE void load_vector(uint side, global const uchar *data, row_layout rows, global vword *spectra,
                        constant product_constants *constants, global uint *faults) {
  uint i = get_global_id(0), row = get_global_id(1);
  reader in = open_row(side, data, rows, row, constants);
  if (i < PLANE)
    SPLIT_INTO(spectra + (size_t)row * in.limbs * PLANE, in, i);
  close_row(&in, row, faults);
}

kernel void load(uint side, global const uchar *data, row_layout rows, global vword *spectra,
                 global const word *tables, constant product_constants *constants, global uint *faults) {
#define LOAD_SIDE(side) load_vector(side, data, rows, spectra, constants, faults)
  WITH_SIDE(side, LOAD_SIDE);
}

// The stages above the blocks always reduce, since they wait for memory anyway.
INLINE void outer_pass(bool inverse, int levels, uint stage, global vword *spectra, global const word *tables,
                       constant product_constants *constants) {
  uint log_stride = LOG_SIZE - (PARTS - 1) - LOG_LANES - stage - levels, plane = get_global_id(1);
  uint group = get_global_id(0) >> log_stride, j = get_global_id(0) & ((1U << log_stride) - 1);
  if (group >= 1U << stage)
    return;
  global vword *first = spectra + (size_t)plane * PLANE + (group << (log_stride + levels)) + j;
  point points[MOST_POINTS];
  UNROLL for (int k = 0; k < MOST_POINTS; k++) {
    if (k < 1 << levels)
      GET_POINT(points[k], first, PLANE, k << log_stride);
  }
  butterflies(transform_of(inverse, plane, tables, constants), points, levels, (1U << stage) + group, false,
              7);
  UNROLL for (int k = 0; k < MOST_POINTS; k++) {
    if (k < 1 << levels)
      PUT_POINT(points[k], first, PLANE, k << log_stride);
  }
}

// The top pass takes the stages that passes of LOG_RADIX leave over.
#define TOP_LEVELS ((LOG_SIZE - LOG_BLOCK + LOG_RADIX - 1) % LOG_RADIX + 1)
INLINE void outer_passes(bool inverse, uint stage, global vword *spectra, global const word *tables,
                         constant product_constants *constants) {
  if (TOP_LEVELS != LOG_RADIX && stage == 0)
    outer_pass(inverse, TOP_LEVELS, stage, spectra, tables, constants);
  else
    outer_pass(inverse, LOG_RADIX, stage, spectra, tables, constants);
}

#if LOG_BLOCK < LOG_SIZE
kernel void forward_pass(uint stage, global vword *spectra, global const word *tables,
                         constant product_constants *constants) {
  outer_passes(false, stage, spectra, tables, constants);
}

kernel void inverse_pass(uint stage, global vword *spectra, global const word *tables,
                         constant product_constants *constants) {
  outer_passes(true, stage, spectra, tables, constants);
}
#endif

INLINE void transform_in_place(bool inverse, local vword *block, global vword *spectra,
                               global const word *tables, constant product_constants *constants) {
  uint index = get_group_id(0), plane = get_group_id(1);
  global vword *first = spectra + (size_t)plane * PLANE + index * (BLOCK / PARTS);
  point p;
  for (uint i = ITEM; i < BLOCK / PARTS; i += GROUP) {
    GET_POINT(p, first, PLANE, i);
    PUT_POINT(p, block, BLOCK, i);
  }
  SYNCHRONISE();
  transform_block(transform_of(inverse, plane, tables, constants), block, BLOCKS + index);
  for (uint i = ITEM; i < BLOCK / PARTS; i += GROUP) {
    GET_POINT(p, block, BLOCK, i);
    PUT_POINT(p, first, PLANE, i);
  }
}

kernel BLOCK_KERNEL void forward_blocks(global vword *restrict spectra, global const word *restrict tables,
                                        constant product_constants *restrict constants) {
  local vword block[BLOCK];
  transform_in_place(false, block, spectra, tables, constants);
}

kernel BLOCK_KERNEL void inverse_blocks(global vword *restrict spectra, global const word *restrict tables,
                                        constant product_constants *restrict constants) {
  local vword block[BLOCK];
  transform_in_place(true, block, spectra, tables, constants);
}

kernel void multiply_pointwise(global const vword *a, global const vword *b, pairing pairs,
                               global vword *spectra, constant product_constants *constants) {
  uint i = get_global_id(0), row = get_global_id(1);
  if (i >= PLANE / PARTS)
    return;
  global vword *planes = spectra + (size_t)row * CHANNELS * PLANE;
  point sums[CHANNELS];
  UNROLL for (int channel = 0; channel < CHANNELS; channel++) {
    if (SUM && pairs.resume)
      GET_POINT(sums[channel], planes + channel * PLANE, PLANE, i);
  }
  multiply_spectra(sums, SUM && pairs.resume, a, b, pair_up(&pairs, row), &pairs, i, constants);
  UNROLL for (int channel = 0; channel < CHANNELS; channel++) {
    PUT_POINT(sums[channel], planes + channel * PLANE, PLANE, i);
  }
}

kernel void store(global const vword *spectra, global OUT_TYPE *result, row_layout rows,
                  global const word *tables, constant product_constants *constants, global uint *faults) {
  uint i = get_global_id(0), row = get_global_id(1);
  writer out = open_result(result, rows, row, constants);
  if (i * LANES < out.length)
    JOIN_FROM(global, spectra + (size_t)row * CHANNELS * PLANE, out, i);
  close_result(&out, row, faults);
}
