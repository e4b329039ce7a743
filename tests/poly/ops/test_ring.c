// The operations of ring.h in the shapes of a CPU and of a GPU.  The files beside it have the other profiles
// and sizes.
#include "support/ring_suite.h"

#define N 128

TEST(quick_transforms_on_a_cpu) { suite_transforms("", N); }

TEST(quick_elementwise_on_a_cpu) { suite_elementwise("", 60); }

TEST(quick_rescaling_and_switching_on_a_cpu) { suite_rescaling_and_switching("", N); }

TEST(products_on_a_cpu) { suite_products_in_ntt_form("", N); }

// So little memory that every batch takes several chunks, and the longer sums do too.
TEST(quick_products_on_a_small_gpu) { suite_products_in_ntt_form("gpu,memory=32K", N); }

TEST(the_rest_on_a_small_gpu) {
  suite_elementwise("gpu,memory=128K", 30);
  suite_rescaling_and_switching("gpu,memory=128K", N);
}

TEST(own_roots_and_factors) {
  uint64_t q = oracle_prime(50, false, N, 0), root = q - oracle_root(q, N), factor = 12345;
  try_ntt((ring_setting){"", RING(.roots = &root, .montgomery_factors = &factor, MODULI(q)), .length = N},
          RMK_MONTGOMERY);
}

RUN_TESTS(CASE(quick_transforms_on_a_cpu), CASE(quick_elementwise_on_a_cpu),
          CASE(quick_rescaling_and_switching_on_a_cpu), CASE(products_on_a_cpu),
          CASE(quick_products_on_a_small_gpu), CASE(the_rest_on_a_small_gpu), CASE(own_roots_and_factors))
