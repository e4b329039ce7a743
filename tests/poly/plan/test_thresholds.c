// The worst inputs, on both sides of each point where the planner changes its arithmetic.
#include "poly/math/bounds.h"
#include "poly/plan/planner.h"
#include "support/ring_trial.h"

#define N 256
#define POWER(bits) (UINT64_C(1) << (bits))

static void try_modulus(uint64_t modulus) {
  try_every_arithmetic("", RING(MODULI(modulus)), SHAPE(RMK_UINT64, PATTERNS, N),
                       SHAPE(RMK_INT64, PATTERNS, N));
}

// The bits of a prime at which an arithmetic ends, or changes its schedule of reductions.
static const unsigned limits[] = {30, 36, 44, 50, 60, 61};

static void try_planners_choice(uint64_t modulus) {
  try_product("", RING(MODULI(modulus)), SHAPE(RMK_UINT64, PATTERNS, N), SHAPE(RMK_INT64, PATTERNS, N));
}

TEST(quick_primes_at_each_limit) {
  for (size_t i = 0; i < COUNT_OF(limits); i++) {
    try_planners_choice(oracle_prime(limits[i], false, N, 0));
    try_planners_choice(oracle_prime(limits[i], true, N, 0));
  }
  try_planners_choice(UINT64_MAX);
  try_planners_choice(RMK_MODULUS_2_64);
}

TEST(primes_at_the_limit_of_each_ntt) {
  for (size_t i = 0; i < COUNT_OF(limits); i++) {
    try_modulus(oracle_prime(limits[i], false, N, 0));
    try_modulus(oracle_prime(limits[i], true, N, 0));
  }
}

TEST(moduli_at_the_limit_of_each_reduction) {
  static const uint64_t moduli[] = {
      2,          3,         POWER(50) - 2,   POWER(50) + 1, POWER(63) - 1, POWER(63) + 2, 0xffffffff00000001,
      UINT64_MAX, POWER(63), RMK_MODULUS_2_64};
  for (size_t i = 0; i < COUNT_OF(moduli); i++)
    try_modulus(moduli[i]);
}

TEST(quick_results_widen_above_2_32) {
  for (uint64_t modulus = POWER(32) - 1; modulus <= POWER(32) + 1; modulus++)
    try_product("", RING(MODULI(modulus)), SHAPE(RMK_UINT32, PATTERNS, N), SHAPE(RMK_INT32, PATTERNS, N));
}

static unsigned signals_for(rmk_method name, size_t length, uint64_t bound) {
  poly_problem problem = {.has_modulus = true,
                          .types = {RMK_INT64, RMK_INT64},
                          .lengths = {length, length},
                          .terms = 1,
                          .modulus = UINT64_MAX,
                          .bounds = {bound, bound}};
  poly_recipe recipe = {.name = name, .log_size = log2_up(length)};
  assert_true(choose_limbs(&recipe, &problem));
  return recipe.limbs[0] + recipe.limbs[1];
}

static void try_limb_thresholds(rmk_method name, size_t length, int count) {
  uint64_t low = 1;
  for (int threshold = 0; threshold < count; threshold++) {
    unsigned signals = signals_for(name, length, low);
    for (uint64_t high = POWER(62); high - low > 1;) {
      uint64_t middle = low + (high - low) / 2;
      if (signals_for(name, length, middle) == signals)
        low = middle;
      else
        high = middle;
    }
    for (uint64_t bound = low; bound <= low + 1; bound++)
      try_product("", RING(.method = name, .a_bound = bound, .b_bound = bound, MODULI(UINT64_MAX)),
                  SHAPE(RMK_INT64, PATTERNS, length), SHAPE(RMK_INT64, PATTERNS, length));
    low++;
  }
}

TEST(quick_first_limb_threshold) { try_limb_thresholds(RMK_METHOD_FUSED, 1024, 1); }

TEST(limb_thresholds) {
  try_limb_thresholds(RMK_METHOD_FUSED, 1024, 3);
  try_limb_thresholds(RMK_METHOD_TWIST, 256, 2);
}

// A prime just below 2^50 needs the most reductions, and a long transform gives them most time to grow.
TEST(quick_lazy_reductions_over_many_stages) {
  try_product("", RING(MODULI(oracle_prime(50, false, 16384, 0))), SHAPE(RMK_UINT64, PATTERNS, 16384),
              SHAPE(RMK_UINT64, PATTERNS, 16384));
}

TEST(a_pair_that_one_limb_gets_wrong) {
  for (rmk_method name = RMK_METHOD_FUSED; name <= RMK_METHOD_TWIST; name++)
    try_product("", RING(.method = name, .b_bound = 512, MODULI(POWER(32))),
                SHAPE(RMK_UINT32, PATTERNS, 1024), SHAPE(RMK_INT16, PATTERNS, 1024));
}

RUN_TESTS(CASE(quick_primes_at_each_limit), CASE(quick_first_limb_threshold),
          CASE(primes_at_the_limit_of_each_ntt), CASE(moduli_at_the_limit_of_each_reduction),
          CASE(quick_results_widen_above_2_32), CASE(limb_thresholds),
          CASE(quick_lazy_reductions_over_many_stages), CASE(a_pair_that_one_limb_gets_wrong))
