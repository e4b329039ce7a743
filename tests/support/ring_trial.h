// Runs the operations of ring.h on seeded inputs, through the public API, and holds them against the oracle.
#ifndef SUPPORT_RING_TRIAL_H
#define SUPPORT_RING_TRIAL_H

#include "support/ring_oracle.h"
#include "support/trial.h"

typedef struct {
  const char *profile;
  rmk_plan_options options;
  size_t length;
  size_t level;  // 0 for all moduli, or all but the special prime
  rmk_type type; // of inputs; 0 for uint64
  size_t batch;  // 0 for a few
} ring_setting;

// The ring's forms, where the options give no roots, are SEAL's or ML-KEM's.
void try_ntt(ring_setting ring, rmk_form form);
// A matrix times vectors, with and without an addend; and tensor products. In the options' forms.
void try_matrix_product(ring_setting ring);
void try_tensor(ring_setting ring);
// Ciphertexts times plaintexts, summed along each axis; and their plain sums.
void try_sums(ring_setting ring);
void try_linear_operations(ring_setting ring);
void try_automorphism(ring_setting ring, rmk_form form, int64_t k);
// Automorphisms and products by X^k, with a random k for each pair of polynomials. N must be a power of two.
void try_own_exponents(ring_setting ring, rmk_form form);
void try_rescale(ring_setting ring, rmk_form form);
void try_change_of_base(ring_setting ring, const uint64_t *targets, size_t count, bool centred);
void try_extension_of_base(ring_setting ring, const uint64_t *targets, size_t count);
void try_rounding(ring_setting ring);
void try_decomposition(ring_setting ring, unsigned base_bits, size_t digits);

#endif
