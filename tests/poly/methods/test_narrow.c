// The narrow arithmetics, on the worst inputs, at the edges of what each can take.
#include "support/ring_trial.h"
#include <string.h>

static void try_recipe(const char *profile, rmk_plan_options options, rmk_array a, rmk_array b,
                       const char *words) {
  try_product(profile, options, a, b);
  if (!strstr(latest_recipe, words))
    fail_msg("expected \"%s\", but the product ran as %s", words, latest_recipe);
}

static void try_modulus(const char *profile, uint64_t modulus, size_t length, const char *words) {
  try_recipe(profile, RING(MODULI(modulus)), SHAPE(RMK_UINT64, PATTERNS, length),
             SHAPE(RMK_INT32, PATTERNS, length), words);
}

static void try_long_sum(const char *profile, uint64_t modulus, size_t length, const char *words) {
  try_recipe(profile, RING(.sum = true, MODULI(modulus)), SHAPE(RMK_INT32, 2, 67, length),
             SHAPE(RMK_INT32, 2, 67, length), words);
}

TEST(primes_in_16_bits) {
  try_modulus("", 257, 256, "16-bit");
  try_modulus("", 12289, 4096, "16-bit");
  try_modulus("gpu", 18433, 2048, "16-bit");
  try_modulus("", 18433, 2048, "16-bit");                   // both factors of a product are reduced
  try_modulus("no-doubles", 22273, 256, "float quotients"); // even that is not enough
  try_long_sum("", 15361, 128, "16-bit");
  try_long_sum("", 3329, 256, "16-bit");
}

TEST(quotients_in_floats) {
  try_modulus("no-doubles", oracle_prime(23, false, 32768, 0), 32768, "float quotients");
  try_modulus("gpu,no-doubles", oracle_prime(23, false, 32768, 0), 32768, "float quotients");
  try_modulus("no-doubles", oracle_prime(23, true, 256, 0), 256, "32-bit integers of");
  try_long_sum("no-doubles", 8380417, 128, "float quotients");
}

TEST(roots_that_run_out) {
  try_modulus("no-doubles", 3329, 512, "float quotients of size 512, down to degree 4");
  try_modulus("", 8380417, 8192, "down to degree 2");
  try_modulus("lanes=4", 1073741441, 256, "down to degree 4");
  try_modulus("lanes=1", 1125899906840833, 512, "doubles of size 512, down to degree 4");
  try_modulus("gpu,no-doubles", 1152921504606844417, 512, "down to degree 2");
  try_long_sum("", 1125899906840833, 512, "down to degree 4");
}

TEST(narrow_auxiliary_primes) {
  rmk_plan_options saber = RING(.method = RMK_METHOD_FUSED, .b_bound = 5, .sum = true, MODULI(8192));
  try_recipe("no-doubles", saber, SHAPE(RMK_UINT16, 3, 3, 256), SHAPE(RMK_INT8, PATTERNS, 1, 3, 256),
             "16-bit integers of size 256, down to degree 2, 2 auxiliary primes");
  try_recipe("no-doubles", RING(.method = RMK_METHOD_FUSED, .ring = RMK_PLAIN, MODULI(32768)),
             SHAPE(RMK_INT32, PATTERNS, 77), SHAPE(RMK_UINT8, PATTERNS, 50), "16-bit");
  try_modulus("no-doubles", UINT64_C(1) << 32, 1024, "32-bit integers of size 1024, 3 auxiliary primes");
  try_modulus("gpu,no-doubles", 65536, 4096, "32-bit integers of size 4096, 2 auxiliary primes");
}

TEST(wrapping_words) {
  static const char *const profiles[] = {"lanes=8", "lanes=4", "lanes=1", "gpu"};
  static const size_t lengths[] = {1, 33, 256, 509, 701, 1500};
  for (size_t i = 0; i < COUNT_OF(profiles); i++)
    for (size_t j = i % 2; j < COUNT_OF(lengths); j += 2)
      for (rmk_ring ring = RMK_NEGACYCLIC; ring <= RMK_CYCLIC; ring++)
        for (unsigned bits = 1; bits <= 16; bits += 5)
          try_recipe(profiles[i],
                     RING(.ring = ring, .method = RMK_METHOD_TOEPLITZ, MODULI(UINT64_C(1) << bits)),
                     SHAPE(RMK_INT32, PATTERNS, lengths[j]), SHAPE(RMK_UINT64, 2, 1, lengths[j]),
                     lengths[j] > 1 ? "wrapping" : "toeplitz");
}

RUN_TESTS(CASE(primes_in_16_bits), CASE(quotients_in_floats), CASE(roots_that_run_out),
          CASE(narrow_auxiliary_primes), CASE(wrapping_words))
