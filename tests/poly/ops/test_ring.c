// The operations of ring.h in the shapes of a CPU and of a GPU.  The files beside it have the other profiles
// and sizes.
#include "support/ring_suite.h"

#define N 128

TEST(quick_transforms_on_a_cpu) { suite_transforms("", N); }

TEST(quick_elementwise_on_a_cpu) { suite_elementwise("", 60); }

TEST(quick_rescaling_and_switching_on_a_cpu) { suite_rescaling_and_switching("", N); }

TEST(quick_hybrid_switching_on_a_cpu) { suite_hybrid_switching("", N, 3 * 7 * 5); }

TEST(quick_cyclic_transforms_on_a_cpu) { suite_cyclic_transforms("", N); }

TEST(products_on_a_cpu) { suite_products_in_ntt_form("", N); }

// So little memory that every batch takes several chunks, and the longer sums do too.
TEST(quick_products_on_a_small_gpu) { suite_products_in_ntt_form("gpu,memory=32K", N); }

TEST(the_rest_on_a_small_gpu) {
  suite_elementwise("gpu,memory=128K", 30);
  suite_rescaling_and_switching("gpu,memory=128K", N);
  suite_hybrid_switching("gpu,memory=512K", N, 3 * 7 * 5);
  suite_cyclic_transforms("gpu,memory=128K", N);
}

// Too many terms for one chunk, and for a sum of 50-bit products that is never reduced.
TEST(long_sums) {
  ring_setting ring = {"", RING(MODULI(oracle_prime(50, false, N, 0), GOLDILOCKS)), N, .batch = 150};
  ring.options.a_form = RMK_MONTGOMERY;
  ring.options.b_form = ring.options.out_form = RMK_NTT;
  try_sums(ring);
  ring.profile = "gpu,memory=32K";
  try_sums(ring);
}

TEST(own_roots_and_factors) {
  uint64_t q = oracle_prime(50, false, N, 0), root = q - oracle_root(q, N), factor = 12345;
  try_ntt((ring_setting){"", RING(.roots = &root, .montgomery_factors = &factor, MODULI(q)), .length = N},
          RMK_MONTGOMERY);
}

RUN_TESTS(CASE(quick_transforms_on_a_cpu), CASE(quick_elementwise_on_a_cpu),
          CASE(quick_rescaling_and_switching_on_a_cpu), CASE(quick_hybrid_switching_on_a_cpu),
          CASE(quick_cyclic_transforms_on_a_cpu), CASE(long_sums), CASE(products_on_a_cpu),
          CASE(quick_products_on_a_small_gpu), CASE(the_rest_on_a_small_gpu), CASE(own_roots_and_factors))
