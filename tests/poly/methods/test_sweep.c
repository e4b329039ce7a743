// Every N to 130, in every ring, by every method, on every kind of device.
#include "support/trial.h"

#define LAST_LENGTH 130

static void sweep_range(const char *profile, rmk_method method, uint64_t modulus, size_t first, size_t last) {
  for (size_t n = first; n <= last; n++)
    for (rmk_ring ring = RMK_NEGACYCLIC; ring <= RMK_PLAIN; ring++)
      try_product(profile, RING(.ring = ring, .method = method, MODULI(modulus)),
                  SHAPE(RMK_INT64, PATTERNS, n),
                  SHAPE(RMK_INT64, PATTERNS, ring == RMK_PLAIN ? 1 + random_word() % last : n));
}

static void sweep(const char *profile, rmk_method method, uint64_t modulus) {
  sweep_range(profile, method, modulus, 1, LAST_LENGTH);
}

// Each size of transform is another kernel to compile, so this keeps to the shortest, and to both sides of a
// power of two.
TEST(quick_sample) {
  sweep_range("", RMK_METHOD_FUSED, 1000000007, 1, 33);
  sweep_range("gpu", RMK_METHOD_FUSED, 3329, 63, 65);
  sweep_range("no-doubles", RMK_METHOD_FUSED, 1000, 5, 8);
  sweep_range("", RMK_METHOD_FOLD, 3329, 15, 16);
  sweep("", RMK_METHOD_TOEPLITZ, 3329);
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

RUN_TESTS(CASE(quick_sample), CASE(fused_on_a_cpu), CASE(fused_on_a_gpu), CASE(fused_without_doubles),
          CASE(methods_on_clfft), CASE(toeplitz))
