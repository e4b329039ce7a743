// The self-test's products: one for each arithmetic and each method, against the schoolbook's sums.
#include "cli/selftest/selftest.h"
#include <math.h>
#include <string.h>

#define COEFFICIENTS ((size_t)1 << 18) // in a batch
#define TOEPLITZ_DIVISOR 8             // it takes N^2 steps a product, so its batch is smaller
#define INTEGER_BITS 24                // of a signed coefficient with no modulus
#define FLOAT_TOLERANCE 1e-3F

typedef struct {
  uint64_t modulus; // 0 for none
  size_t length;
  rmk_type type; // unsigned, or int32 without a modulus
  rmk_ring ring;
  rmk_method method;
  bool shares_b; // one b serves the whole batch
} product_settings;

static uint64_t element_at(const rmk_array *array, size_t at) {
  switch (array->type) {
  case RMK_UINT16:
    return ((const uint16_t *)array->data)[at];
  case RMK_UINT32:
    return ((const uint32_t *)array->data)[at];
  case RMK_INT32:
    return (uint64_t)(int64_t)((const int32_t *)array->data)[at];
  default:
    return ((const uint64_t *)array->data)[at];
  }
}

static uint64_t random_coefficient(selftest *test, uint64_t modulus) {
  uint64_t random = selftest_random(test);
  return modulus ? random % modulus : (random >> (64 - INTEGER_BITS)) - (1 << (INTEGER_BITS - 1));
}

static rmk_status make_operand(selftest *test, uint64_t modulus, rmk_array *array) {
  RMK_TRY(selftest_allocate(test, array));
  for (size_t at = 0; at < array->shape[0] * array->shape[1]; at++) {
    uint64_t value = random_coefficient(test, modulus);
    if (array->type == RMK_UINT16)
      ((uint16_t *)array->data)[at] = (uint16_t)value;
    else if (array->type == RMK_UINT64)
      ((uint64_t *)array->data)[at] = value;
    else
      ((uint32_t *)array->data)[at] = (uint32_t)value;
  }
  return RMK_OK;
}

// Integers are kept modulo 2^64.
static uint64_t schoolbook(const product_settings *job, const rmk_array *a, const rmk_array *b, size_t at) {
  size_t n = job->length, row = at / n, j = at % n;
  uint128 q = job->modulus ? job->modulus : (uint128)1 << 64, sum = 0;
  for (size_t i = 0; i < n; i++) {
    uint128 term =
        (uint128)element_at(a, row * n + (j + n - i) % n) * element_at(b, row % b->shape[0] * n + i) % q;
    sum += i > j && job->ring == RMK_NEGACYCLIC ? q - term : term;
  }
  return (uint64_t)(sum % q);
}

static rmk_status multiply(selftest *test, const void *settings) {
  const product_settings *job = settings;
  size_t rows =
      MAX(COEFFICIENTS / job->length / (job->method == RMK_METHOD_TOEPLITZ ? TOEPLITZ_DIVISOR : 1), 1);
  rmk_plan_options options = {.struct_size = sizeof options,
                              .ring = job->ring,
                              .method = job->method,
                              .moduli = &job->modulus,
                              .modulus_count = job->modulus ? 1 : 0};
  rmk_array a = {.type = job->type, .rank = 2, .shape = {rows, job->length}}, b = a, out = a;
  b.shape[0] = job->shares_b ? 1 : rows;
  out.type = job->modulus ? job->type : RMK_INT64;
  RMK_TRY(make_operand(test, job->modulus, &a));
  RMK_TRY(make_operand(test, job->modulus, &b));
  RMK_TRY(selftest_allocate(test, &out));
  RMK_TRY(rmk_plan_create(test->engine, &options, &test->plan));
  SELFTEST_TIME(test, rmk_mul(test->plan, &a, &b, &out));
  for (size_t i = 0; i < SELFTEST_SAMPLES; i++) {
    size_t at = selftest_sample(test, i, rows * job->length);
    RMK_TRY(selftest_expect(element_at(&out, at) == schoolbook(job, &a, &b, at), "coefficient", at));
  }
  return RMK_OK;
}

// Where the method's doubles are refused for a fault of the driver, that is the right answer.
static rmk_status multiply_in_doubles(selftest *test, const void *settings) {
  rmk_status status = multiply(test, settings);
  return status == RMK_ERROR_DEVICE && strstr(rmk_error_message(), "is not exact") ? RMK_ERROR_UNSUPPORTED
                                                                                   : status;
}

// The square of 1 + X + ... + X^(N-1) rises to N and falls again.
static rmk_status multiply_floats(selftest *test, const void *unused) {
  (void)unused;
  enum { ROWS = 256, N = 100, OUT = 2 * N - 1 };
  rmk_array ones = {.type = RMK_FLOAT32, .rank = 2, .shape = {ROWS, N}};
  rmk_array out = {.type = RMK_FLOAT32, .rank = 2, .shape = {ROWS, OUT}};
  RMK_TRY(selftest_allocate(test, &ones));
  RMK_TRY(selftest_allocate(test, &out));
  for (size_t at = 0; at < ROWS * N; at++)
    ((float *)ones.data)[at] = 1;
  rmk_plan_options options = {.struct_size = sizeof options, .ring = RMK_PLAIN};
  RMK_TRY(rmk_plan_create(test->engine, &options, &test->plan));
  SELFTEST_TIME(test, rmk_mul(test->plan, &ones, &ones, &out));
  for (size_t at = 0; at < ROWS * OUT; at++) {
    float expected = (float)MIN(at % OUT + 1, OUT - at % OUT);
    RMK_TRY(selftest_expect(fabsf(((float *)out.data)[at] - expected) < FLOAT_TOLERANCE, "coefficient", at));
  }
  return RMK_OK;
}

#define PRIME_OF_49_BITS 562949951979521
#define PRIME_OF_60_BITS 1152921504606584833
#define GOLDILOCKS 0xffffffff00000001
// The settings start with the modulus and the length.
#define JOB(name, run, ...)                                                                                  \
  {                                                                                                          \
    name, run, &(product_settings) { __VA_ARGS__ }                                                           \
  }

const selftest_job selftest_products[] = {
    JOB("mul ml-kem", multiply, 3329, 256, .type = RMK_UINT16),
    JOB("mul ml-dsa, one operand shared", multiply, 8380417, 256, RMK_UINT32, .shares_b = true),
    JOB("mul N=1024, 30 bits", multiply, 1073707009, 1024, .type = RMK_UINT32),
    JOB("mul N=4096, 49 bits", multiply, PRIME_OF_49_BITS, 4096, .type = RMK_UINT64),
    JOB("mul N=131072, 60 bits", multiply, PRIME_OF_60_BITS, 131072, .type = RMK_UINT64),
    JOB("mul N=512, 64 bits", multiply, GOLDILOCKS, 512, .type = RMK_UINT64),
    JOB("mul N=1024, modulo 2^32", multiply, UINT64_C(1) << 32, 1024, .type = RMK_UINT32),
    JOB("mul ntru-509 by toeplitz", multiply, 2048, 509, RMK_UINT16, RMK_CYCLIC,
        .method = RMK_METHOD_TOEPLITZ),
    JOB("mul integers by toeplitz", multiply, 0, 100, RMK_INT32, .method = RMK_METHOD_TOEPLITZ),
    JOB("mul falcon-512 by twist", multiply_in_doubles, 12289, 512, RMK_UINT16, .method = RMK_METHOD_TWIST),
    {"mul floats", multiply_floats, NULL},
    {0},
};
