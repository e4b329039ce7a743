// The self-test's work on whole ciphertexts: switching keys, rotating, and sums of products. Its key has no
// noise, and switches c to (c, 2c), so that each result has a simple definition.
#include "cli/selftest/selftest.h"

#define SHORT_LENGTH ((size_t)1024)
#define LONG_LENGTH ((size_t)8192) // more than a GPU's local memory holds
#define BATCH ((size_t)8)
#define LEVEL ((size_t)2) // a ciphertext's primes; the third is the special one

static const uint64_t moduli[] = {1099511480321, 1099510890497, 1099510824961};

typedef struct {
  size_t length, row; // the second is the words in a polynomial
  rmk_array in, key;  // the first is (BATCH, 2, LEVEL, length), in NTT form
} ciphertexts;

static uint64_t *words_of(const rmk_array *array) { return array->data; }
static uint64_t modulus_at(const ciphertexts *given, size_t at) { return moduli[at / given->length % LEVEL]; }

// The key's polynomials are constants, multiples of the special prime.
static rmk_status make_key(selftest *test, ciphertexts *given) {
  size_t length = given->length;
  given->key = (rmk_array){.type = RMK_UINT64, .rank = 4, .shape = {LEVEL, 2, LEVEL + 1, length}};
  RMK_TRY(selftest_allocate(test, &given->key));
  for (size_t at = 0; at < LEVEL * 2 * length; at++) {
    size_t polynomial = at / length, digit = polynomial / 2;
    words_of(&given->key)[(polynomial * (LEVEL + 1) + digit) * length + at % length] =
        moduli[LEVEL] * (polynomial % 2 + 1) % moduli[digit];
  }
  return RMK_OK;
}

static rmk_status begin(selftest *test, size_t length, ciphertexts *given) {
  rmk_plan_options options = {.struct_size = sizeof options,
                              .moduli = moduli,
                              .modulus_count = COUNT_OF(moduli),
                              .a_form = RMK_NTT,
                              .b_form = RMK_NTT,
                              .out_form = RMK_NTT,
                              .chain = true};
  *given = (ciphertexts){length, LEVEL * length,
                         .in = {.type = RMK_UINT64, .rank = 4, .shape = {BATCH, 2, LEVEL, length}}};
  RMK_TRY(selftest_allocate(test, &given->in));
  for (size_t at = 0; at < BATCH * 2 * given->row; at++)
    words_of(&given->in)[at] = selftest_random(test) % modulus_at(given, at);
  RMK_TRY(make_key(test, given));
  return rmk_plan_create(test->engine, &options, &test->plan);
}

// Each (a, c) of `in` must have become (a + c, 2c). The results lie `step` ciphertexts apart.
static rmk_status expect_switched(const ciphertexts *given, const uint64_t *in, const uint64_t *out,
                                  size_t step) {
  size_t row = given->row;
  for (size_t at = 0; at < BATCH * 2 * row; at++) {
    size_t ciphertext = at / row / 2, within = at % (2 * row);
    uint64_t expected = (in[at] + in[(2 * ciphertext + 1) * row + at % row]) % modulus_at(given, at);
    RMK_TRY(selftest_expect(out[ciphertext * step * 2 * row + within] == expected, "word", at));
  }
  return RMK_OK;
}

// The switch is linear, so it may be held against coefficients.
static rmk_status switch_key(selftest *test, const void *length) {
  ciphertexts given;
  RMK_TRY(begin(test, *(const size_t *)length, &given));
  rmk_array out = given.in;
  RMK_TRY(selftest_allocate(test, &out));
  RMK_TRY(rmk_ntt(test->plan, RMK_NTT, &given.in, &out));
  SELFTEST_TIME(test, rmk_switch_key(test->plan, RMK_NTT, &out, &given.key, &out));
  RMK_TRY(rmk_ntt_inverse(test->plan, RMK_NTT, &out, &out));
  return expect_switched(&given, given.in.data, out.data, 1);
}

static rmk_status rotate(selftest *test, const void *unused) {
  (void)unused;
  enum { ROTATIONS = 2 };
  static const int64_t exponents[ROTATIONS] = {3, -5};
  ciphertexts given;
  RMK_TRY(begin(test, SHORT_LENGTH, &given));
  rmk_array moved = given.in, keys[ROTATIONS] = {given.key, given.key};
  rmk_array out = {.type = RMK_UINT64, .rank = 5, .shape = {BATCH, ROTATIONS, 2, LEVEL, SHORT_LENGTH}};
  RMK_TRY(selftest_allocate(test, &moved));
  RMK_TRY(selftest_allocate(test, &out));
  SELFTEST_TIME(test,
                rmk_apply_galois_many(test->plan, RMK_NTT, &given.in, exponents, keys, ROTATIONS, &out));
  for (size_t i = 0; i < ROTATIONS; i++) {
    RMK_TRY(rmk_automorphism(test->plan, RMK_NTT, &given.in, exponents[i], &moved));
    RMK_TRY(expect_switched(&given, moved.data, words_of(&out) + i * 2 * given.row, ROTATIONS));
  }
  return RMK_OK;
}

// The sum of all second components, and that of their squares. They are a view of `whole`, which is on the
// device.
static rmk_status sum_on_device(selftest *test, const ciphertexts *given, const rmk_array *whole) {
  rmk_array sum = {.type = RMK_UINT64, .rank = 2, .shape = {LEVEL, given->length}}, squares = sum, seconds;
  rmk_device_view view;
  RMK_TRY(selftest_allocate(test, &sum));
  RMK_TRY(selftest_allocate(test, &squares));
  RMK_TRY(rmk_device_array_copy(test->engine, &given->in, whole));
  RMK_TRY(rmk_device_array_index(whole, /*axis=*/1, /*index=*/1, &view, &seconds));
  SELFTEST_TIME(test, rmk_sum(test->plan, &seconds, /*axis=*/0, &sum));
  SELFTEST_TIME(test, rmk_dot(test->plan, &seconds, &seconds, /*axis=*/0, &squares));
  for (size_t at = 0; at < given->row; at++) {
    uint128 total = 0, total_of_squares = 0;
    for (size_t i = 0; i < BATCH; i++) {
      uint128 x = words_of(&given->in)[(2 * i + 1) * given->row + at];
      total += x;
      total_of_squares += x * x;
    }
    RMK_TRY(selftest_expect(words_of(&sum)[at] == total % modulus_at(given, at), "sum", at));
    RMK_TRY(selftest_expect(words_of(&squares)[at] == total_of_squares % modulus_at(given, at),
                            "sum of squares", at));
  }
  return RMK_OK;
}

static rmk_status sum(selftest *test, const void *unused) {
  (void)unused;
  ciphertexts given;
  RMK_TRY(begin(test, SHORT_LENGTH, &given));
  rmk_array whole = given.in;
  RMK_TRY(rmk_device_array_create(test->engine, &whole));
  rmk_status status = sum_on_device(test, &given, &whole);
  rmk_device_array_destroy(&whole);
  return status;
}

static const size_t short_length = SHORT_LENGTH, long_length = LONG_LENGTH;

const selftest_job selftest_switching[] = {
    {"ring key switching", switch_key, &short_length},
    {"ring key switching, long", switch_key, &long_length},
    {"ring hoisted rotations", rotate, NULL},
    {"ring sums of a view", sum, NULL},
    {0},
};
