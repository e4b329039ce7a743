// The kernels around clFFT: pack and twist, multiply pointwise, untwist and round. A signal holds POINTS
// interleaved complex doubles, of the arithmetic that the program starts with. Dimension 0 runs along a
// signal, dimension 1 over rows. The macros are those of product.cl.
#include "poly/methods/limbs.cl"

#define SIZE (constants->size)
#define POINTS (constants->points)
#define PACKING (constants->packing)

INLINE point unpacked(double2 z) { return (point){{z.x, z.y}}; }
INLINE double2 packed(point z) { return (double2)(z.part[0], z.part[1]); }

// twists[j] = exp(i pi j / SIZE).
INLINE void pack(uint side, global const uchar *data, row_layout rows, global double2 *spectra,
                 global const double2 *twists, constant product_constants *constants,
                 global uint *violations) {
  uint j = get_global_id(0), row = get_global_id(1);
  if (j >= POINTS)
    return;
  operand in = open_operand(side, data, rows, row, constants);
  double low[OPERAND_LIMBS], high[OPERAND_LIMBS];
  split(read_operand_vector(&in, j % SIZE), side, low, constants);
  if (PACKING == PACK_TWISTED)
    split(read_operand_vector(&in, j + SIZE / 2), side, high, constants);
  for (uint limb = 0; limb < LIMBS_OF(side); limb++) {
    point z = {{j < SIZE ? low[limb] : -low[limb], 0}};
    if (PACKING == PACK_TWISTED)
      z = multiply((point){{low[limb], high[limb]}}, unpacked(twists[j]), NO_FIELD);
    spectra[((size_t)row * LIMBS_OF(side) + limb) * POINTS + j] = packed(z);
  }
  close_operand(&in, row, violations);
}

kernel void load(uint side, global const uchar *data, row_layout rows, global double2 *spectra,
                 global const double2 *twists, constant product_constants *constants,
                 global uint *violations) {
#define PACK_SIDE(side) pack(side, data, rows, spectra, twists, constants, violations)
  WITH_SIDE(side, PACK_SIDE);
}

kernel void multiply_pointwise(global const double2 *a, global const double2 *b, pairing pairs,
                               global double2 *spectra, constant product_constants *constants) {
  uint j = get_global_id(0), row = get_global_id(1);
  if (j >= POINTS)
    return;
  global double2 *signals = spectra + (size_t)row * OUT_LIMBS * POINTS + j;
  partners of = pair_up(&pairs, row);
  field f = field_of(constants, 0);
  point x[A_LIMBS], y[B_LIMBS], sums[OUT_LIMBS];
  for (int out_limb = 0; out_limb < OUT_LIMBS; out_limb++)
    sums[out_limb] = unpacked(pairs.resume ? signals[out_limb * POINTS] : (double2)0);
  for (uint term = 0; term < of.terms; term++) {
    uint2 rows = partners_in_term(of, term);
    for (int limb = 0; limb < A_LIMBS; limb++)
      x[limb] = unpacked(a[((size_t)rows.x * A_LIMBS + limb) * POINTS + j]);
    for (int limb = 0; limb < B_LIMBS; limb++)
      y[limb] = unpacked(b[((size_t)rows.y * B_LIMBS + limb) * POINTS + j]);
    multiply_limbs(sums, x, y, /*step=*/1, /*is_first_term=*/false, &f);
  }
  for (int out_limb = 0; out_limb < OUT_LIMBS; out_limb++)
    signals[out_limb * POINTS] = packed(sums[out_limb]);
}

// Coefficient j of the product, times POINTS. The cyclic product of (a, -a) and (b, -b) is (2c, -2c), where c
// is the negacyclic product of a and b.
INLINE double unpack(global const double2 *signal, uint j, global const double2 *twists,
                     constant product_constants *constants) {
  if (PACKING == PACK_TWISTED) {
    double2 untwist = twists[j % POINTS] * (double2)(1, -1);
    double2 z = packed(multiply(unpacked(signal[j % POINTS]), unpacked(untwist), NO_FIELD));
    return j < POINTS ? z.x : z.y;
  }
  if (PACKING == PACK_FOLDED)
    return (signal[j].x - signal[j + SIZE].x) / 4;
  return PACKING == PACK_DOUBLED ? signal[j].x / 2 : signal[j].x;
}

kernel void store(global const double2 *spectra, global OUT_TYPE *result, row_layout rows,
                  global const double2 *twists, constant product_constants *constants,
                  global uint *violations) {
  uint j = get_global_id(0), row = get_global_id(1);
  if (j >= rows.length)
    return;
  double out_limbs[OUT_LIMBS];
  for (int out_limb = 0; out_limb < OUT_LIMBS; out_limb++) {
    global const double2 *signal = spectra + ((size_t)row * OUT_LIMBS + out_limb) * POINTS;
    out_limbs[out_limb] = unpack(signal, j, twists, constants);
    if (constants->wrap)
      out_limbs[out_limb] = fold(out_limbs[out_limb], unpack(signal, j + rows.length, twists, constants),
                                 constants->wrap < 0, NO_FIELD);
  }
  writer out = open_result(result, rows, row);
  join(&out, j, out_limbs, constants);
  close_result(&out, row, violations);
}
