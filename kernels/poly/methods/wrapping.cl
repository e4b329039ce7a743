// Products modulo a power of two up to 2^16, in 16-bit words that simply wrap. A team makes one.
//
// The product is a Toeplitz matrix times a vector. With `size` rows, y[r] is the sum over j of
// t[size + r - j] * v[j]. Karatsuba's trick makes that from three products of half the size, down to BASE
// rows. The words of v are swapped in pairs, so that two columns are multiplied at once.
//
// KARATSUBA_LEVELS   up to 6; 0 where a team shares the rows
// BASE               MAX_VECTORS * LANES on vectors, and any even number without
#define LIMB_DIGITS 0
#include "poly/methods/product.cl"

#include "poly/methods/group.cl"
#include "poly/methods/pairs.cl"

#define SIZE (BASE << KARATSUBA_LEVELS)
#define BASE_VECTORS (BASE / LANES)
#define VECTORS (SIZE / LANES)

#define UNROLL_SOME _Pragma("unroll 8")

typedef uint __attribute__((may_alias)) aliased_uint;

// Adds two columns from each of MAX_VECTORS blocks of them. A block of the matrix is the same all along its
// diagonal, so one load serves all of that. A pair of words in a sum holds one row's even and odd columns.
INLINE void add_columns(vuint *even_rows, vuint *odd_rows, local const ushort *column,
                        local const aliased_uint *factors) {
  UNROLL for (int diagonal = 1 - MAX_VECTORS; diagonal < MAX_VECTORS; diagonal++) {
    vuint even = LOAD(local, ushort, column + diagonal * LANES - 1),
          odd = LOAD(local, ushort, column + diagonal * LANES);
    UNROLL for (int k = 0; k < MAX_VECTORS; k++) {
      if (k - diagonal < 0 || k - diagonal >= MAX_VECTORS)
        continue;
      uint both = factors[(k - diagonal) * LANES / 2];
      even_rows[k] += even * AS(ushort, (vpairs)both);
      odd_rows[k] += odd * AS(ushort, (vpairs)both);
    }
  }
}

// y = t v at the base, with no level of the trick. A CPU's one work-item takes all the rows, and each
// work-item of a team two at a time.
INLINE void multiply_0(local vuint *y, local const vuint *t, local const vuint *v, local vuint *scratch) {
  for (uint first = ITEM * MAX_VECTORS; first < BASE_VECTORS; first += TEAM * MAX_VECTORS) {
    vuint even_rows[MAX_VECTORS] = {0}, odd_rows[MAX_VECTORS] = {0};
    local const ushort *column = (local const ushort *)(t + BASE_VECTORS + first);
    UNROLL_SOME for (long pair = 0; pair < BASE / MAX_VECTORS / 2; pair++) {
      add_columns(even_rows, odd_rows, column - 2 * pair, (local const aliased_uint *)v + pair);
    }
    UNROLL for (int k = 0; k < MAX_VECTORS; k++) {
      vpairs even = AS_PAIRS(even_rows[k] + AS(ushort, AS_PAIRS(even_rows[k]) >> 16));
      vpairs odd = AS_PAIRS(odd_rows[k] + AS(ushort, AS_PAIRS(odd_rows[k]) << 16));
      y[first + k] = AS(ushort, (even & 0xffffU) | (odd & 0xffff0000U));
    }
  }
  SYNCHRONISE();
}

// The matrix is [T1 T0; T2 T1], so y0 = (T0 + T1) v1 + T1 (v0 - v1), and y1 = (T1 + T2) v0 - T1 (v0 - v1).
// The loop makes the shared product T1 (v0 - v1), then the first terms of y0 and of y1. A half is h vectors.
// A level takes five halves of the scratch memory, and leaves the rest to those below.
#define DEFINE_LEVEL(level, below, LOOP)                                                                     \
  INLINE void multiply_##level(local vuint *y, local const vuint *t, local const vuint *v,                   \
                               local vuint *scratch) {                                                       \
    const uint h = BASE_VECTORS << below;                                                                    \
    local vuint *sums = scratch, *differences = scratch + 3 * h, *shared = scratch + 4 * h;                  \
    UNROLL_SOME FOR_EACH_ITEM (i, h) differences[i] = v[i] - v[h + i];                                       \
    UNROLL_SOME FOR_EACH_ITEM (i, 3 * h) sums[i] = t[i] + t[h + i];                                          \
    LOOP for (uint third = 0; third < 3; third++) {                                                          \
      local vuint *product = third == 0 ? shared : y + (third - 1) * h;                                      \
      local const vuint *matrix = third == 0 ? t + h : sums + (third - 1) * h;                               \
      local const vuint *vector = third == 0 ? differences : v + (2 - third) * h;                            \
      multiply_##below(product, matrix, vector, scratch + 5 * h);                                            \
    }                                                                                                        \
    UNROLL_SOME FOR_EACH_ITEM (i, h) {                                                                       \
      y[i] += shared[i];                                                                                     \
      y[h + i] -= shared[i];                                                                                 \
    }                                                                                                        \
  }
DEFINE_LEVEL(1, 0, UNROLL)
DEFINE_LEVEL(2, 1, NO_UNROLL)
DEFINE_LEVEL(3, 2, NO_UNROLL)
DEFINE_LEVEL(4, 3, NO_UNROLL)
DEFINE_LEVEL(5, 4, NO_UNROLL)
DEFINE_LEVEL(6, 5, NO_UNROLL)

// Only the low bits of a coefficient matter, unless its bound must be checked.
INLINE vint read_low_bits(operand *from, uint i) {
  return from->in.format & FORMAT_CHECK ? read_operand_vector(from, i * LANES)
                                        : read_words(&from->in, i * LANES);
}

// The diagonals below the main one hold a. Those above hold it too, as it wraps round.
INLINE void load_matrix(local vuint *t, operand *a, bool negates) {
  for (uint i = ITEM; PADDED && i * LANES < SIZE - a->in.length; i += TEAM)
    t[i] = 0;
  SYNCHRONISE();
  NO_UNROLL FOR_EACH_ITEM (i, VECTORS) {
    vuint x = AS(ushort, read_low_bits(a, i));
    STORE(local, ushort, (local ushort *)(t + i) + (PADDED ? SIZE - a->in.length : 0), negates ? -x : x);
  }
  SYNCHRONISE();
  NO_UNROLL FOR_EACH_ITEM (i, VECTORS) t[VECTORS + i] = AS(ushort, read_low_bits(a, i));
}

INLINE upcoming next_row(uint format, global const uchar *data, row_layout rows, uint row) {
  return (upcoming){row_start(format, data, rows, row + 1), SIZE * (format & FORMAT_BYTES)};
}

kernel GROUP_KERNEL void multiply_rows(global const uchar *a_data, row_layout a_rows,
                                       global const uchar *b_data, row_layout b_rows, pairing pairs,
                                       global OUT_TYPE *result, row_layout result_rows,
                                       constant product_constants *constants, global uint *violations) {
  TEAM_LOCAL(vuint, t, 2 * VECTORS);
  TEAM_LOCAL(vuint, v, VECTORS);
  TEAM_LOCAL(vuint, y, VECTORS);
  local vuint scratch[5 * (VECTORS - BASE_VECTORS) + 1]; // for all levels; never empty
  FOR_EACH_ROW (row, pairs.count) {
    uint2 rows = pair_up(&pairs, row).first;
    operand a = open_operand(SIDE_A, a_data, a_rows, rows.x, constants),
            b = open_operand(SIDE_B, b_data, b_rows, rows.y, constants);
    writer out = open_team_result(result, result_rows, row, pairs.count);
    load_matrix(t, &a, constants->wrap < 0);
    NO_UNROLL FOR_EACH_ITEM (i, VECTORS) {
      prefetch_share(next_row(A_FORMAT, a_data, a_rows, rows.x), i, VECTORS);
      prefetch_share(next_row(B_FORMAT, b_data, b_rows, rows.y), i, VECTORS);
      prefetch_share((upcoming){(global const uchar *)out.row, SIZE * sizeof(OUT_TYPE)}, i, VECTORS);
      v[i] = AS(ushort, swap_in_pairs(read_low_bits(&b, i)));
    }
    close_operand(&a, rows.x, violations);
    close_operand(&b, rows.y, violations);
    SYNCHRONISE();
    JOIN(multiply_, KARATSUBA_LEVELS)(y, t, v, scratch);
    NO_UNROLL FOR_EACH_ITEM (i, PADDED ? (out.length + LANES - 1) / LANES : VECTORS)
        write_values(&out, i * LANES, y[i] & (ushort)(constants->modulus.value - 1));
  }
}
