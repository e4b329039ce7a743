// What the two ways of making a key switch's sums share. Modulo each prime, each digit of a ciphertext is
// transformed and multiplied by its two polynomials of the key. The ciphertext's other components, times the
// lift's scale, are added to those two sums.
//
// B_FORMAT   of the key
// C_FORMAT   of the ciphertext; see shared.h
#include "poly/methods/fused/lift.cl"

// Ciphertexts in NTT form. For those in coefficients `components` is 0, and nothing is read.
#define CIPHERTEXTS global const uchar *ciphertexts, row_layout ciphertext_rows, uint components
#define OPEN_COMPONENT(row, component)                                                                       \
  open_row(C_FORMAT, ciphertexts, at_residue(ciphertext_rows, prime.residue),                                \
           (row)*components + (component), constants->modulus)

// The ciphertext's last component is the transform of each digit modulo the digit's own primes.
INLINE bool has_transform(lifted digit, uint components) { return components > 0 && digit.how->is_own; }

INLINE bool has_addend(global const lift *how, uint component, uint components) {
  return how->has_rows && component + 1 < components;
}

// The sums of ciphertext `row` are the polynomials from row * step on.
#define SUMS global ulong *sums, row_layout sum_rows, uint step
#define OPEN_SUM(row, index) open_result(sums, at_residue(sum_rows, prime.residue), (row)*step + (index))

// Adds `count` vectors of a key, from element `at` on, each times its factor.
INLINE void add_products(vword *sums, const reader *key, uint at, const twiddle *factors, int count,
                         constant product_constants *constants) {
  field f = field_of(constants, 0);
  vuint y[MAX_VECTORS];
  read_near_residues(key, y, count, at);
  UNROLL for (int k = 0; k < MAX_VECTORS; k++) {
    if (k < count)
      sums[k] = plus(sums[k], product_of(to_word(y[k]), factors[k], f), f);
  }
  reduce_if(constants->reduces_sums, sums, count, f);
}
