// The product as a matrix of signed shifts of a, times the vector b, in integers. An operand's signal holds
// its centred coefficients. A sum takes one word when OUT_LIMBS is 1, and otherwise three, lowest first.
// Dimension 0 runs along a row, dimension 1 over rows. The macros are those of product.cl.
#define LIMB_DIGITS 0
#include "poly/methods/product.cl"

#define SUM_WORDS (OUT_LIMBS == 1 ? 1 : 3)

INLINE void load_coefficient(uint side, global const uchar *data, row_layout rows, global long *signals,
                             constant product_constants *constants, global uint *violations) {
  uint j = get_global_id(0), row = get_global_id(1);
  operand in = open_operand(side, data, rows, row, constants);
  if (j < rows.length)
    signals[(size_t)row * rows.length + j] = read_operand_vector(&in, j);
  close_operand(&in, row, violations);
}

kernel void load(uint side, global const uchar *data, row_layout rows, global long *signals,
                 global const uchar *unused_table, constant product_constants *constants,
                 global uint *violations) {
#define LOAD_SIDE(side) load_coefficient(side, data, rows, signals, constants, violations)
  WITH_SIDE(side, LOAD_SIDE);
}

// sum += x * y, or -= when `subtract`.
INLINE void accumulate(ulong *sum, long x, long y, bool subtract) {
  if (OUT_LIMBS == 1) {
    sum[0] += (subtract ? -(ulong)x : (ulong)x) * (ulong)y;
    return;
  }
  // Each sign is a mask of all ones or of zeros. A negative product is added as its complement, plus 1.
  ulong x_sign = is_unsigned_64(A_FORMAT) ? 0 : x >> 63, y_sign = is_unsigned_64(B_FORMAT) ? 0 : y >> 63;
  ulong x_magnitude = (x ^ x_sign) - x_sign, y_magnitude = (y ^ y_sign) - y_sign;
  ulong product_sign = x_sign ^ y_sign ^ -(ulong)subtract;
  ulong words[3] = {x_magnitude * y_magnitude, high_product(x_magnitude, y_magnitude), 0};
  ulong carry = product_sign & 1;
  for (int i = 0; i < SUM_WORDS; i++) {
    ulong partial = sum[i] + carry;
    sum[i] = partial + (words[i] ^ product_sign);
    carry = (partial < carry) | (sum[i] < partial);
  }
}

// lengths: of a, b and the result.
kernel void multiply_shifts(global const long *a, global const long *b, pairing pairs, global ulong *sums,
                            constant product_constants *constants, uint4 lengths) {
  uint j = get_global_id(0), row = get_global_id(1);
  if (j >= lengths.z)
    return;
  global ulong *stored = sums + ((size_t)row * lengths.z + j) * SUM_WORDS;
  ulong sum[3];
  for (int i = 0; i < SUM_WORDS; i++)
    sum[i] = pairs.resume ? stored[i] : 0;
  partners of = pair_up(&pairs, row);
  for (uint term = 0; term < of.terms; term++) {
    uint2 rows = partners_in_term(of, term);
    global const long *x = a + (size_t)rows.x * lengths.x, *y = b + (size_t)rows.y * lengths.y;
    for (uint i = j < lengths.x ? 0 : j + 1 - lengths.x; i <= j && i < lengths.y; i++)
      accumulate(sum, x[j - i], y[i], /*subtract=*/false);
    for (uint i = j + 1; constants->wrap && i < lengths.y; i++)
      accumulate(sum, x[lengths.x + j - i], y[i], constants->wrap < 0);
  }
  for (int i = 0; i < SUM_WORDS; i++)
    stored[i] = sum[i];
}

kernel void store(global const ulong *sums, global OUT_TYPE *result, row_layout rows,
                  global const uchar *unused_table, constant product_constants *constants,
                  global uint *violations) {
  uint j = get_global_id(0), row = get_global_id(1);
  if (j >= rows.length)
    return;
  global const ulong *sum = sums + ((size_t)row * rows.length + j) * SUM_WORDS;
#if OUT_LIMBS == 1
  long digits[] = {sum[0]};
#else
  // Three words of 64 bits make four digits of 48, of which the last has the sign.
  ulong mask = (1UL << TOEPLITZ_DIGIT_BITS) - 1;
  long digits[] = {sum[0] & mask, (sum[0] >> 48 | sum[1] << 16) & mask, (sum[1] >> 32 | sum[2] << 32) & mask,
                   (long)sum[2] >> 16};
#endif
  writer out = open_result(result, rows, row);
  write_digits(&out, j, digits, constants);
  close_result(&out, row, violations);
}
