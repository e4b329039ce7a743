// The operations of ring.h in the shapes of a CPU and of a GPU. tests/slow/ has the other profiles and sizes.
#include "support/ring_suite.h"

#define N 128

TEST(on_a_cpu) {
  suite_transforms("", N);
  suite_products_in_ntt_form("", N);
  suite_elementwise("", 60);
  suite_rescaling_and_switching("", N);
}

// So little memory that every batch takes several chunks, and the longer sums do too.
TEST(on_a_small_gpu) {
  suite_products_in_ntt_form("gpu,memory=32K", N);
  suite_elementwise("gpu,memory=128K", 30);
  suite_rescaling_and_switching("gpu,memory=128K", N);
}

TEST(own_roots_and_factors) {
  uint64_t q = oracle_prime(50, false, N, 0), root = q - oracle_root(q, N), factor = 12345;
  try_ntt((ring_setting){"", RING(.roots = &root, .montgomery_factors = &factor, MODULI(q)), .length = N},
          RMK_MONTGOMERY);
}

RUN_TESTS(CASE(on_a_cpu), CASE(on_a_small_gpu), CASE(own_roots_and_factors))
