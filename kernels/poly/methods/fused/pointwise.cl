// Products of the operands' spectra, a leaf at a time. An array of points holds a leaf for each signal.
//
// SEVERAL_TERMS   a row of the result is a sum of more than one product
// OUT_NTT         the result is in NTT form
#include "poly/methods/fused/transform.cl"

#include "poly/methods/limbs.cl"
#if DIRECT
#include "poly/methods/fused/ntt_form.cl"
#endif

// The leaves of a few signals stay in registers. More would only make a long program.
#if A_LIMBS + B_LIMBS + OUT_LIMBS <= 5
#define UNROLL_FEW UNROLL
#else
#define UNROLL_FEW NO_UNROLL
#endif

// An operand in global memory: rows of coefficients or in NTT form, or the spectra that a kernel has left.
typedef struct {
  global const uchar *data;
  row_layout rows;
} source;

// A leaf of each signal of an operand that needs no transform.
INLINE void read_ready_leaves(point *points, uint side, source from, uint row, uint leaf,
                              constant product_constants *constants) {
#if DIRECT
  if (FORMAT_OF(side) & FORMAT_NTT) {
    reader in = open_row(FORMAT_OF(side), from.data, from.rows, row, constants->modulus);
    read_leaf(&in, points, leaf);
    return;
  }
#endif
  global const vword *signals = (global const vword *)from.data + (size_t)row * LIMBS_OF(side) * SIGNAL;
  UNROLL_FEW for (uint limb = 0; limb < OPERAND_LIMBS; limb++) {
    if (limb < LIMBS_OF(side))
      GET_POINTS(points + limb * LEAF, LEAF, SIGNAL_WORD(signals + limb * SIGNAL + leaf * LEAF, 1));
  }
}

INLINE void clear_leaves(point *sums) {
  UNROLL_FEW for (int out_limb = 0; out_limb < OUT_LIMBS; out_limb++) {
    FOR_EACH_PART (LEAF)
      sums[out_limb * LEAF + k].part[part] = 0;
  }
}

#if SKIPPED_STAGES
#define DEGREE (1 << SKIPPED_STAGES)

// From pairs of even and odd units to a point for each coefficient of the residues, and back. For a DEGREE of
// 2 these are the same.
INLINE void separate_coefficients(point *points) {
#if UNITS > 1 && DEGREE == 4
  UNROLL for (int k = 0; k < 2; k++) unzip(&points[k], &points[k + 2]);
#endif
}

INLINE void interleave_coefficients(point *points) {
#if UNITS > 1 && DEGREE == 4
  UNROLL for (int k = 0; k < 2; k++) zip(&points[k], &points[k + 2]);
#endif
}

// Products modulo X^DEGREE - root.
INLINE void multiply_residues(point *sums, const point *a, const point *b, twiddle root, field f) {
  point x[DEGREE], y[DEGREE], z[DEGREE];
  UNROLL for (int i = 0; i < DEGREE; i++) {
    x[i] = a[i];
    y[i] = b[i];
    z[i] = sums[i];
  }
  separate_coefficients(x);
  separate_coefficients(y);
  separate_coefficients(z);
  UNROLL for (int j = 0; j < DEGREE; j++) {
    point wrapped = {{times(y[j].part[0], root, f)}};
    UNROLL for (int i = 0; i < DEGREE; i++) {
      point other = i + j < DEGREE ? y[j] : wrapped;
      point *sum = &z[(i + j) % DEGREE];
      *sum = j == 0 && !SEVERAL_TERMS ? multiply(x[i], other, f) : multiply_add(*sum, x[i], other, f);
    }
  }
  interleave_coefficients(z);
  UNROLL for (int i = 0; i < DEGREE; i++) sums[i] = z[i];
}
#endif

// Vector `index` of the roots that a field's residues have.
INLINE twiddle roots_at(global const unit *tables, uint field_index, uint index) {
  global const vword *roots = (global const vword *)table_of(tables, field_index, ROOT_TABLE) + index;
  twiddle w;
  UNROLL for (int part = 0; part < TWIDDLE_PARTS; part++) w.part[part] = roots[part * SIGNAL];
  return w;
}

// Adds a term to the sums, or sets them if it is the only one.
INLINE void multiply_leaves(point *sums, const point *a, const point *b, uint leaf, global const unit *tables,
                            constant product_constants *constants) {
#if SKIPPED_STAGES
  UNROLL for (int k = 0; k < LEAF; k += DEGREE) {
    multiply_residues(sums + k, a + k, b + k, roots_at(tables, 0, (leaf * LEAF + k) / DEGREE),
                      field_of(constants, 0));
  }
#else
  UNROLL_FEW for (int k = 0; k < LEAF; k++) {
    field fields[FIELDS];
    UNROLL for (int i = 0; i < FIELDS; i++) {
      fields[i] = field_of(constants, i);
#if UNIT_WORDS == 2
      fields[i].root = roots_at(tables, i, leaf * LEAF + k);
#endif
    }
    multiply_limbs(sums + k, a + k, b + k, LEAF, /*is_first_term=*/!SEVERAL_TERMS, fields);
  }
#endif
}

// Adds every term to the sums, for operands that need no transform.
INLINE void multiply_terms(point *sums, source a, source b, partners of, uint leaf, global const unit *tables,
                           constant product_constants *constants) {
  for (uint term = 0; term < (SEVERAL_TERMS ? of.terms : 1); term++) {
    point x[A_LIMBS * LEAF], y[B_LIMBS * LEAF];
    uint2 rows = partners_in_term(of, term);
    read_ready_leaves(x, SIDE_A, a, rows.x, leaf, constants);
    read_ready_leaves(y, SIDE_B, b, rows.y, leaf, constants);
    multiply_leaves(sums, x, y, leaf, tables, constants);
  }
}
