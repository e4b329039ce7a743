// Every length of transform, every mix of forms, and the primes at the edges of each arithmetic.
#include "base/size_limits.h"
#include "support/ring_sample.h"
#include "support/ring_suite.h"

#define N 128
#define CHECKED_POINTS 12

// Too long to evaluate everywhere: some points, and the way back.
static void try_long_transform(const char *profile, uint64_t q, size_t length) {
  sample_set set;
  rmk_plan_options options = RING(MODULI(q));
  samples_open(&set, profile, &options, length, 0);
  rmk_array a = sample_residues(&set, OUTER(2), 1), stored = {0}, back = {0};
  COMPUTE(&set, stored, rmk_ntt, RMK_NTT, &a);
  uint64_t root = oracle_root(q, length);
  for (size_t i = 0; i < CHECKED_POINTS; i++) {
    size_t at = i ? random_word() % length : length - 1;
    assert_int_equal(element_bits(&stored, i % 2 * length + at),
                     oracle_point(sample_row(&set, a, i % 2, 0), length, q, root, at));
  }
  COMPUTE(&set, back, rmk_ntt_inverse, RMK_NTT, &stored);
  assert_same_residues(&back, a, rmk_plan_explain(set.plan));
  samples_close(&set);
}

// The arithmetics and the shapes take turns.
TEST(every_power_of_two) {
  for (unsigned log_length = 0; log_length <= 20; log_length++) {
    size_t length = (size_t)1 << log_length;
    const uint64_t primes[] = {oracle_prime(50, false, length, 0), GOLDILOCKS, 998244353,
                               oracle_prime(61, false, length, 0), oracle_prime(44, false, length, 0)};
    try_long_transform(log_length % 2 ? "gpu" : "", primes[log_length % COUNT_OF(primes)], length);
  }
  try_long_transform("gpu", GOLDILOCKS, (size_t)1 << 20);
}

TEST(the_smallest_primes) {
  try_ntt((ring_setting){"", RING(MODULI(3)), 1, .type = RMK_INT8}, RMK_NTT);
  try_ntt((ring_setting){"", RING(MODULI(5, 13)), 2, .type = RMK_UINT8}, RMK_MONTGOMERY);
  try_key_switch((ring_setting){"", RING(MODULI(17, 97, GOLDILOCKS)), .length = 8}, RMK_NTT, 1);
  try_switching((ring_setting){"", RING(MODULI(17, 97, GOLDILOCKS)), .length = 8},
                (switch_setting){RMK_NTT, .rotations = 2, .has_no_zeros = true});
}

TEST(primes_just_above_each_limit) {
  rmk_plan_options above =
      RING(MODULI(oracle_prime(30, true, N, 0), oracle_prime(50, true, N, 0), oracle_prime(61, true, N, 0)));
  try_ntt((ring_setting){"", above, .length = N}, RMK_NTT);
  try_rescale((ring_setting){"", above, .length = N}, RMK_NTT);
}

TEST(every_mix_of_forms) {
  ring_setting ring = {"", RING(MODULI(oracle_prime(50, false, N, 0))), N, .batch = 2};
  for (rmk_form a = RMK_COEFFICIENTS; a <= RMK_MONTGOMERY; a++)
    for (rmk_form b = RMK_COEFFICIENTS; b <= RMK_MONTGOMERY; b++)
      for (rmk_form out = RMK_COEFFICIENTS; out <= RMK_MONTGOMERY; out++) {
        ring.options.a_form = a, ring.options.b_form = b, ring.options.out_form = out;
        try_matrix_product(ring);
        ring.options.sum = (a + b + out) % 2;
        try_tensor(ring);
      }
}

// X^N - 1 needs roots of only half the order, which is all that this prime has.
TEST(cyclic_products_in_ntt_form) {
  ring_setting ring = {"", RING(.ring = RMK_CYCLIC, MODULI(3329)), 256, .batch = 2};
  ring.options.a_form = ring.options.b_form = ring.options.out_form = RMK_NTT;
  try_matrix_product(ring);
  ring.options.order = RMK_ORDER_BIT_REVERSED;
  ring.options.b_form = RMK_COEFFICIENTS;
  try_matrix_product(ring);
}

// Each of the 63 digits is as large as it can be, and the sums of the largest primes in doubles must be
// reduced.
TEST(the_longest_chain) {
  uint64_t moduli[MAX_MODULI];
  for (unsigned i = 0; i < MAX_MODULI; i++)
    moduli[i] = oracle_prime(50, false, N, i);
  ring_setting ring = {"", RING(.moduli = moduli, .modulus_count = MAX_MODULI), N, .batch = 2};
  try_switching(ring, (switch_setting){RMK_NTT, .components = 2, .rescales = true});
  ring.options.special_primes = ring.options.primes_per_digit = MAX_MODULI / 2;
  ring.batch = 1;
  try_switching(ring, (switch_setting){RMK_NTT, .rotations = 2, .has_no_zeros = true});
}

TEST(tensor_products_by_every_method) {
  for (rmk_method method = RMK_METHOD_FUSED; method <= RMK_METHOD_TOEPLITZ; method++)
    for (int sum = 0; sum < 2; sum++)
      try_tensor((ring_setting){"", RING(.method = method, .sum = sum, MODULI(1000, 8192)), 37, .batch = 2});
}

TEST(sums_in_narrow_words) {
  try_linear_operations((ring_setting){"", RING(MODULI(32766, 2, 3329)), 77, .type = RMK_INT64});
  try_linear_operations((ring_setting){"", RING(MODULI(8380417, INT32_MAX - 1)), 77, .type = RMK_UINT32});
}

RUN_TESTS(CASE(every_power_of_two), CASE(the_smallest_primes), CASE(primes_just_above_each_limit),
          CASE(every_mix_of_forms), CASE(cyclic_products_in_ntt_form), CASE(the_longest_chain),
          CASE(tensor_products_by_every_method), CASE(sums_in_narrow_words))
