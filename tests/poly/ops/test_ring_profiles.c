// The operations of ring.h in the profiles that tests/poly/ops/test_ring.c leaves out.
#include "support/ring_suite.h"

static void try_all(const char *profile, size_t length) {
  suite_transforms(profile, length);
  suite_products_in_ntt_form(profile, length);
  suite_elementwise(profile, 30);
  suite_rescaling_and_switching(profile, length);
}

TEST(four_lanes) { try_all("lanes=4", 256); }

TEST(eight_lanes) { try_all("lanes=8", 128); }

TEST(scalars_without_doubles) { try_all("lanes=1,no-doubles", 16); }

// Too long for a GPU's local memory.
TEST(several_blocks_on_a_gpu) {
  suite_transforms("gpu", 16384);
  suite_products_in_ntt_form("gpu", 8192);
  suite_rescaling_and_switching("gpu", 8192);
}

RUN_TESTS(CASE(four_lanes), CASE(eight_lanes), CASE(scalars_without_doubles), CASE(several_blocks_on_a_gpu))
