// The operations of ring.h in the profiles that tests/poly/ops/test_ring.c leaves out.
#include "support/ring_suite.h"

static void try_all(const char *profile, size_t length) {
  suite_transforms(profile, length);
  suite_products_in_ntt_form(profile, length);
  suite_elementwise(profile, 30);
  suite_rescaling_and_switching(profile, length);
  suite_hybrid_switching(profile, length, 7);
}

TEST(four_lanes) { try_all("lanes=4", 256); }

TEST(eight_lanes) { try_all("lanes=8", 128); }

TEST(scalars_without_doubles) { try_all("lanes=1,no-doubles", 16); }

// Too long for a GPU's local memory.
TEST(several_blocks_on_a_gpu) {
  suite_transforms("gpu", 16384);
  suite_products_in_ntt_form("gpu", 8192);
  suite_rescaling_and_switching("gpu", 8192);
  suite_hybrid_switching("gpu", 8192, 2);
}

// Vectors of 512 bits have an arithmetic for primes of 51 to 55 bits.
TEST(primes_beyond_doubles_in_eight_lanes) {
  enum { N = 1024 };
  const uint64_t moduli[] = {oracle_prime(55, false, N, 0), oracle_prime(50, true, N, 0),
                             oracle_prime(54, false, N, 0), oracle_prime(55, false, N, 1)};
  ring_setting ring = {"lanes=8", RING(.moduli = moduli, .modulus_count = 4, .chain = true), N, .batch = 7};
  try_ntt(ring, RMK_NTT);
  try_switching(ring, (switch_setting){RMK_NTT, .components = 3, .rescales = true});
  try_switching(ring, (switch_setting){RMK_NTT, .rotations = 2, .has_no_zeros = true});
  ring.level = 2;
  try_matrix_product(ring);
  ring.options.a_form = ring.options.b_form = ring.options.out_form = RMK_NTT;
  ring.batch = 40;
  try_sums(ring);
}

RUN_TESTS(CASE(four_lanes), CASE(eight_lanes), CASE(scalars_without_doubles), CASE(several_blocks_on_a_gpu),
          CASE(primes_beyond_doubles_in_eight_lanes))
