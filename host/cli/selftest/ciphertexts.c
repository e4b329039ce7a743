// The self-test's arithmetic on ciphertexts, each operation against its definition.
#include "cli/selftest/selftest.h"

#define N ((size_t)1024)
#define ROWS ((size_t)32) // polynomials of an operand
#define LEVEL ((size_t)2) // a ciphertext's primes; the third is the special one
#define WORDS (ROWS * LEVEL * N)

static const uint64_t moduli[] = {1099511592961, 1099511590913, 1099511560193};
static const uint64_t roots[] = {725937910219, 657951260720, 482200140313}; // of order 2N

static uint64_t times(uint64_t x, uint64_t y, uint64_t q) { return (uint64_t)((uint128)x * y % q); }
static uint64_t modulus_at(size_t at) { return moduli[at / N % LEVEL]; }
static uint64_t *words_of(const rmk_array *array) { return array->data; }

static rmk_array shaped(size_t components, size_t residues) {
  return (rmk_array){.type = RMK_UINT64, .rank = 4, .shape = {ROWS, components, residues, N}};
}

// Makes the plan, random polynomials and room for the result.
static rmk_status begin(selftest *test, rmk_array *in, rmk_array *out) {
  rmk_plan_options options = {.struct_size = sizeof options,
                              .moduli = moduli,
                              .modulus_count = COUNT_OF(moduli),
                              .roots = roots,
                              .chain = true};
  *in = shaped(1, LEVEL);
  RMK_TRY(selftest_allocate(test, in));
  RMK_TRY(selftest_allocate(test, out));
  for (size_t at = 0; at < WORDS; at++)
    words_of(in)[at] = selftest_random(test) % modulus_at(at);
  return rmk_plan_create(test->engine, &options, &test->plan);
}

static rmk_status expect_equal(const rmk_array *got, const rmk_array *expected) {
  for (size_t at = 0; at < rmk_array_size(got) / sizeof(uint64_t); at++)
    RMK_TRY(selftest_expect(words_of(got)[at] == words_of(expected)[at], "coefficient", at));
  return RMK_OK;
}

// Point i is the value at root^(2 bitrev(i) + 1).
static uint64_t evaluate(const uint64_t *words, size_t at) {
  uint64_t q = modulus_at(at), power = roots[at / N % LEVEL], x = power, value = 0;
  for (size_t bit = N / 2; bit; bit /= 2) {
    power = times(power, power, q);
    if (at & bit)
      x = times(x, power, q);
  }
  for (size_t j = N; j-- > 0;)
    value = (times(value, x, q) + words[at - at % N + j]) % q;
  return value;
}

static rmk_status transform(selftest *test, const void *unused) {
  (void)unused;
  rmk_array in, out = shaped(1, LEVEL);
  RMK_TRY(begin(test, &in, &out));
  SELFTEST_TIME(test, rmk_ntt(test->plan, RMK_NTT, &in, &out));
  for (size_t i = 0; i < SELFTEST_SAMPLES; i++) {
    size_t at = selftest_sample(test, i, WORDS);
    RMK_TRY(selftest_expect(words_of(&out)[at] == evaluate(in.data, at), "point", at));
  }
  SELFTEST_TIME(test, rmk_ntt_inverse(test->plan, RMK_NTT, &out, &out));
  return expect_equal(&out, &in);
}

static rmk_status scale_and_add(selftest *test, const void *unused) {
  (void)unused;
  static const uint64_t scalars[LEVEL] = {123456789012, 987654321098};
  rmk_array in, out = shaped(1, LEVEL);
  RMK_TRY(begin(test, &in, &out));
  SELFTEST_TIME(test, rmk_mul_scalar_add(test->plan, &in, scalars, &in, &out));
  for (size_t at = 0; at < WORDS; at++)
    words_of(&in)[at] = times(words_of(&in)[at], scalars[at / N % LEVEL] + 1, modulus_at(at));
  return expect_equal(&out, &in);
}

// X becomes X^POWER, and X^N is -1.
static rmk_status permute(selftest *test, const void *unused) {
  (void)unused;
  enum { POWER = 5 };
  rmk_array in, out = shaped(1, LEVEL);
  RMK_TRY(begin(test, &in, &out));
  SELFTEST_TIME(test, rmk_automorphism(test->plan, RMK_COEFFICIENTS, &in, POWER, &out));
  for (size_t at = 0; at < WORDS; at++) {
    size_t exponent = at % N * POWER;
    uint64_t expected = times(words_of(&in)[at], exponent / N % 2 ? modulus_at(at) - 1 : 1, modulus_at(at));
    RMK_TRY(selftest_expect(words_of(&out)[at - at % N + exponent % N] == expected, "coefficient", at));
  }
  return RMK_OK;
}

// Turns each random residue modulo the first prime, x, into the residues of x * factor + offset. `integers`
// gets each x.
static void spread_integers(const rmk_array *in, const rmk_array *integers, uint64_t factor,
                            uint64_t offset) {
  for (size_t at = 0; at < ROWS * N; at++) {
    uint64_t *residues = words_of(in) + at / N * LEVEL * N + at % N;
    uint64_t x = residues[0];
    words_of(integers)[at] = x;
    for (size_t i = 0; i < LEVEL; i++)
      residues[i * N] = (times(x, factor, moduli[i]) + offset) % moduli[i];
  }
}

static rmk_status rescale(selftest *test, const void *unused) {
  (void)unused;
  rmk_array in, out = shaped(1, 1), quotients = out;
  RMK_TRY(begin(test, &in, &out));
  RMK_TRY(selftest_allocate(test, &quotients));
  spread_integers(&in, &quotients, moduli[LEVEL - 1], moduli[LEVEL - 1] / 3);
  SELFTEST_TIME(test, rmk_rescale(test->plan, RMK_COEFFICIENTS, &in, &out));
  return expect_equal(&out, &quotients);
}

static rmk_status change_base(selftest *test, const void *unused) {
  (void)unused;
  const uint64_t factor = 987654321, target = (UINT64_C(1) << 61) - 1;
  rmk_array in, out = shaped(1, 1), expected = out;
  RMK_TRY(begin(test, &in, &out));
  RMK_TRY(selftest_allocate(test, &expected));
  spread_integers(&in, &expected, factor, 0);
  for (size_t at = 0; at < ROWS * N; at++)
    words_of(&expected)[at] = times(words_of(&expected)[at], factor, target);
  const bool centred = false;
  SELFTEST_TIME(test, rmk_change_base(test->plan, &in, &target, 1, centred, &out));
  return expect_equal(&out, &expected);
}

static rmk_status decompose(selftest *test, const void *unused) {
  (void)unused;
  enum { DIGITS = 4, BASE_BITS = 10 };
  rmk_array in, out = {.type = RMK_INT64, .rank = 5, .shape = {ROWS, 1, DIGITS, LEVEL, N}};
  RMK_TRY(begin(test, &in, &out));
  SELFTEST_TIME(test, rmk_decompose(test->plan, &in, BASE_BITS, DIGITS, &out));
  for (size_t at = 0, row = LEVEL * N; at < WORDS; at++) {
    int64_t sum = 0, q = (int64_t)modulus_at(at);
    for (size_t digit = DIGITS; digit-- > 0;)
      sum = sum * (1 << BASE_BITS) + ((int64_t *)out.data)[(at / row * DIGITS + digit) * row + at % row];
    RMK_TRY(selftest_expect((uint64_t)(sum < 0 ? sum + q : sum) == words_of(&in)[at], "coefficient", at));
  }
  return RMK_OK;
}

static rmk_status round_doubles(selftest *test, const void *unused) {
  (void)unused;
  rmk_array in, out = shaped(1, LEVEL), numbers = {.type = RMK_FLOAT64, .rank = 3, .shape = {ROWS, 1, N}};
  RMK_TRY(begin(test, &in, &out));
  RMK_TRY(selftest_allocate(test, &numbers));
  for (size_t at = 0; at < ROWS * N; at++) {
    uint64_t *residues = words_of(&in) + at / N * LEVEL * N + at % N;
    ((double *)numbers.data)[at] = (double)residues[0] - 0.25;
    residues[N] = residues[0] % moduli[1];
  }
  SELFTEST_TIME(test, rmk_round(test->plan, &numbers, LEVEL, &out));
  return expect_equal(&out, &in);
}

const selftest_job selftest_ciphertexts[] = {
    {"ntt and its inverse", transform, NULL},   {"ring multiply-add", scale_and_add, NULL},
    {"ring automorphism", permute, NULL},       {"ring rescaling", rescale, NULL},
    {"ring change of base", change_base, NULL}, {"ring decomposition", decompose, NULL},
    {"ring rounding", round_doubles, NULL},     {0},
};
