// The same answers in every shape of kernel, and at sizes that need several passes.
#include "support/trial.h"
#include <string.h>

#define PRIME_49 562949951979521
#define PRIME_60 0xfffffffffffc001

static void try_size(const char *profile, uint64_t modulus, size_t rows, size_t length) {
  try_product(profile, RING(MODULI(modulus)), SHAPE(RMK_UINT64, rows, length),
              SHAPE(RMK_UINT64, rows, length));
}

TEST(eight_lanes) {
  try_every_arithmetic("lanes=8", RING(MODULI(8380417)), SHAPE(RMK_UINT32, PATTERNS, 256),
                       SHAPE(RMK_INT32, PATTERNS, 256));
  try_product("lanes=8", RING(.ring = RMK_CYCLIC, MODULI(2048)), SHAPE(RMK_UINT16, PATTERNS, 509),
              SHAPE(RMK_INT8, PATTERNS, 509));
  try_size("lanes=8", PRIME_49, 2, 4096);
}

TEST(four_lanes) {
  try_size("lanes=4", PRIME_49, PATTERNS, 4096);
  try_size("lanes=4", PRIME_60, 2, 8192);
  try_size("lanes=4", 0x7fffffffe90001, 2, 32768);
}

TEST(a_group_a_polynomial) {
  try_every_arithmetic("gpu", RING(MODULI(8380417)), SHAPE(RMK_UINT32, PATTERNS, 1024),
                       SHAPE(RMK_INT32, PATTERNS, 1024));
}

// A GPU gets the narrowest words, and no doubles unless it is timed to be quicker with them.
TEST(what_a_gpu_would_choose) {
  try_product("gpu", RING(MODULI(3329)), SHAPE(RMK_UINT16, 21, 256), SHAPE(RMK_UINT16, 21, 256));
  assert_non_null(strstr(latest_recipe, "16-bit"));
  try_size("gpu", PRIME_49, 3, 4096);
  assert_non_null(strstr(latest_recipe, "64-bit integers of size 4096, radix 4, 1 lane, two kernels"));
}

TEST(several_passes_on_a_gpu) {
  try_size("gpu", PRIME_49, 2, 65536);
  try_size("gpu,no-doubles", RMK_MODULUS_2_64, 2, 8192);
  try_product("gpu", RING(.ring = RMK_CYCLIC, MODULI(65536)), SHAPE(RMK_UINT16, 2, 5003),
              SHAPE(RMK_UINT16, 2, 5003));
}

TEST(the_largest_ring) { try_size("", 998244353, 1, (size_t)1 << 20); }

TEST(long_plain_products) {
  rmk_plan_options plain = RING(.ring = RMK_PLAIN);
  try_product("", plain, SHAPE(RMK_INT16, (size_t)1 << 22), SHAPE(RMK_INT8, 100003));
  try_product("", plain, SHAPE(RMK_INT32, 2, 100000), SHAPE(RMK_INT8, 3));
  plain.method = RMK_METHOD_FFT;
  try_product("", plain, SHAPE(RMK_INT16, 2, 20000), SHAPE(RMK_INT16, 2, 9000));
}

RUN_TESTS(CASE(eight_lanes), CASE(four_lanes), CASE(a_group_a_polynomial), CASE(what_a_gpu_would_choose),
          CASE(several_passes_on_a_gpu), CASE(the_largest_ring), CASE(long_plain_products))
