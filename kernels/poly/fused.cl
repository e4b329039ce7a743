// Products whose planes all fit in local memory, in one kernel. A group makes one row of the result.
//
// A_READY, B_READY   the operand's spectra are in global memory, where make_spectra left them
#include "poly/transform.cl"

#define A_LOCAL (A_READY ? 0 : A_LIMBS)
#define B_LOCAL (B_READY ? 0 : B_LIMBS)
// A single term's product may overwrite its operands.
#define SUMS_AT (SUM ? A_LOCAL + B_LOCAL : 0)
#define LOCAL_PLANES (SUMS_AT + CHANNELS > A_LOCAL + B_LOCAL ? SUMS_AT + CHANNELS : A_LOCAL + B_LOCAL)

INLINE void load_row(local vword *planes, uint side, global const uchar *data, row_layout rows, uint row,
                     constant product_constants *constants, global uint *faults) {
  reader in = open_row(side, data, rows, row, constants);
  for (uint i = ITEM; i < PLANE; i += GROUP)
    SPLIT_INTO(planes, in, i);
  close_row(&in, row, faults);
}

// A row that will soon be read or written, and the bytes in one of its elements.
typedef struct {
  global const uchar *start;
  uint size;
} upcoming;

// A CPU gives each core a run of neighbouring groups, so the next row is most likely this core's next.
INLINE upcoming row_after(uint side, global const uchar *data, row_layout rows, uint row) {
  return (upcoming){open_row(side, data, rows, row + 1, 0).row, (side ? B_FORMAT : A_FORMAT) & FORMAT_BYTES};
}

// One row is fetched during the first plane, and another during the last.
INLINE void transform_planes(bool inverse, local vword *planes, uint count, global const word *tables,
                             constant product_constants *constants, upcoming first, upcoming last) {
  SYNCHRONISE();
  _Pragma("nounroll") for (uint plane = 0; plane < count; plane++) {
    transform t = transform_of(inverse, plane, tables, constants);
    t.ahead = plane == 0 ? first.start : last.start;
    t.ahead_size = first.size > last.size ? first.size : last.size;
    transform_block(t, planes + plane * PLANE, 1);
  }
}

#ifdef MAKE_SPECTRA
kernel BLOCK_KERNEL void make_spectra(uint side, global const uchar *restrict data, row_layout rows,
                                      global vword *restrict spectra, global const word *restrict tables,
                                      constant product_constants *restrict constants, global uint *faults) {
  local vword planes[MOST_LIMBS * PLANE];
  uint row = get_group_id(0), limbs = side ? B_LIMBS : A_LIMBS;
#define LOAD_SIDE(side) load_row(planes, side, data, rows, row, constants, faults)
  WITH_SIDE(side, LOAD_SIDE);
  upcoming next = row_after(side, data, rows, row);
  transform_planes(false, planes, limbs, tables, constants, next, next);
  for (uint i = ITEM; i < limbs * PLANE; i += GROUP)
    spectra[(size_t)row * limbs * PLANE + i] = planes[i];
}
#else

#if A_READY
#define A_PLANES ((global const vword *)a + (size_t)(pairs->first_spectrum[0] + rows.x) * A_LIMBS * PLANE)
#else
#define A_PLANES planes
#endif
#if B_READY
#define B_PLANES ((global const vword *)b + (size_t)(pairs->first_spectrum[1] + rows.y) * B_LIMBS * PLANE)
#else
#define B_PLANES (planes + A_LOCAL * PLANE)
#endif

// A GPU keeps the sums of ready operands in registers. A CPU does better to stream one term at a time.
#define WHOLE_SUMS (A_READY && B_READY && GPU_SHAPE)

// Adds one term to the sums, or makes them whole.
INLINE void multiply_planes(local vword *planes, bool first, global const uchar *a, global const uchar *b,
                            uint2 rows, const pairing *pairs, constant product_constants *constants) {
  local vword *sums = planes + SUMS_AT * PLANE;
  for (uint i = ITEM; i < PLANE / PARTS; i += GROUP) {
    point x[A_LIMBS], y[B_LIMBS], z[CHANNELS];
    if (WHOLE_SUMS) {
      multiply_spectra(z, false, (global const vword *)a, (global const vword *)b, rows, pairs, i, constants);
    } else {
      UNROLL for (int limb = 0; limb < A_LIMBS; limb++) GET_POINT(x[limb], A_PLANES + limb * PLANE, PLANE, i);
      UNROLL for (int limb = 0; limb < B_LIMBS; limb++) GET_POINT(y[limb], B_PLANES + limb * PLANE, PLANE, i);
      UNROLL for (int channel = 0; channel < CHANNELS; channel++) {
        if (!first)
          GET_POINT(z[channel], sums + channel * PLANE, PLANE, i);
      }
      multiply_limbs(z, x, y, first, constants);
    }
    UNROLL for (int channel = 0; channel < CHANNELS; channel++) {
      PUT_POINT(z[channel], sums + channel * PLANE, PLANE, i);
    }
  }
}

kernel BLOCK_KERNEL void multiply_rows(global const uchar *a, row_layout a_rows, global const uchar *b,
                                       row_layout b_rows, pairing pairs, global OUT_TYPE *result,
                                       row_layout result_rows, global const word *restrict tables,
                                       constant product_constants *restrict constants, global uint *faults) {
  local vword planes[LOCAL_PLANES * PLANE];
  uint row = get_group_id(0);
  uint2 rows = pair_up(&pairs, row);
  for (uint term = 0; term < (SUM && !WHOLE_SUMS ? pairs.terms : 1); term++) {
    if (!A_READY)
      load_row(planes, 0, a, a_rows, rows.x, constants, faults);
    if (!B_READY)
      load_row(planes + A_LOCAL * PLANE, 1, b, b_rows, rows.y, constants, faults);
    upcoming next_a = row_after(0, a, a_rows, rows.x), next_b = row_after(1, b, b_rows, rows.y);
    transform_planes(false, planes, A_LOCAL + B_LOCAL, tables, constants, A_READY ? next_b : next_a,
                     B_READY ? next_a : next_b);
    if (term == 0)
      multiply_planes(planes, true, a, b, rows, &pairs, constants);
    else
      multiply_planes(planes, false, a, b, rows, &pairs, constants);
    rows += (uint2)(pairs.term_stride[0], pairs.term_stride[1]);
    SYNCHRONISE();
  }
  local vword *sums = planes + SUMS_AT * PLANE;
  writer out = open_result(result, result_rows, row, constants);
  upcoming written = {(global const uchar *)out.row, sizeof(OUT_TYPE)};
  transform_planes(true, sums, CHANNELS, tables, constants, written, written);
  for (uint i = ITEM; i < (PADDED ? (out.length + LANES - 1) / LANES : PLANE); i += GROUP)
    JOIN_FROM(local, sums, out, i);
  close_result(&out, row, faults);
}
#endif
