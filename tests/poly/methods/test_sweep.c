// Every N to 130, in every ring, by every method, on every kind of device.
#include "support/trial.h"

#define LAST_LENGTH 130

static void sweep(const char *profile, rmk_method method, uint64_t modulus) {
  for (size_t n = 1; n <= LAST_LENGTH; n++)
    for (rmk_ring ring = RMK_NEGACYCLIC; ring <= RMK_PLAIN; ring++)
      try_product(profile, RING(.ring = ring, .method = method, MODULI(modulus)),
                  SHAPE(RMK_INT64, PATTERNS, n),
                  SHAPE(RMK_INT64, PATTERNS, ring == RMK_PLAIN ? 1 + random_word() % LAST_LENGTH : n));
}

TEST(fused_on_a_cpu) { sweep("", RMK_METHOD_FUSED, 1000000007); }

TEST(fused_on_a_gpu) { sweep("gpu", RMK_METHOD_FUSED, 3329); }

TEST(fused_without_doubles) { sweep("no-doubles", RMK_METHOD_FUSED, 1000); }

TEST(methods_on_clfft) {
  for (rmk_method method = RMK_METHOD_TWIST; method <= RMK_METHOD_FFT; method++)
    sweep(method % 2 ? "gpu" : "", method, 3329);
}

TEST(toeplitz) {
  sweep("", RMK_METHOD_TOEPLITZ, 3329);
  sweep("gpu,no-doubles", RMK_METHOD_TOEPLITZ, UINT64_MAX);
}

RUN_TESTS(CASE(fused_on_a_cpu), CASE(fused_on_a_gpu), CASE(fused_without_doubles), CASE(methods_on_clfft),
          CASE(toeplitz))
