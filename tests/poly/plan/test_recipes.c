// Every recipe that tuning can choose, in each shape of kernel, for moduli that between them reach every
// arithmetic.
#include "support/ring_suite.h"

static void try_modulus(const char *profile, uint64_t modulus, size_t length) {
  try_every_recipe(profile, RING(MODULI(modulus)), SHAPE(RMK_UINT64, PATTERNS, length),
                   SHAPE(RMK_INT64, PATTERNS, length));
}

TEST(a_small_prime) {
  try_modulus("", 12289, 512);
  try_modulus("gpu", 12289, 128);
}

TEST(a_small_power_of_two) { try_modulus("lanes=4,no-doubles", 8192, 128); }

TEST(a_full_word) { try_modulus("gpu,no-doubles", GOLDILOCKS, 128); }

RUN_TESTS(CASE(a_small_prime), CASE(a_small_power_of_two), CASE(a_full_word))
