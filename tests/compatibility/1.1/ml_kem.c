// The heart of ML-KEM-768's key generation, for a batch of keys: t = A s + e, where the matrix A is stored in
// NTT form, and so is t. The result is then checked by schoolbook products. The random numbers are not fit
// for real secrets.
#include <ringmark/ringmark.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 256, Q = 3329, K = 3, KEYS = 16 };

static int16_t matrices[KEYS][K][K][N], secrets[KEYS][K][N], errors[KEYS][K][N];
static int16_t errors_hat[KEYS][K][N], keys[KEYS][K][N];

static void check(rmk_status status) {
  if (status != RMK_OK) {
    fprintf(stderr, "%s\n", rmk_error_message());
    exit(EXIT_FAILURE);
  }
}

static void fill(void *values, size_t size, int least, int count) {
  static uint32_t state = 1;
  for (size_t i = 0; i < size / sizeof(int16_t); i++) {
    state = state * 1664525 + 1013904223;
    ((int16_t *)values)[i] = (int16_t)(least + (int)(state >> 8) % count);
  }
}

// Coefficient i of row `row` of a key, once its matrix is in coefficients.
static int expected(int key, int row, int i) {
  int sum = errors[key][row][i];
  for (int column = 0; column < K; column++)
    for (int j = 0; j < N; j++)
      sum += (j <= i ? 1 : -1) * matrices[key][row][column][j] * secrets[key][column][(i - j + N) % N];
  return (sum % Q + Q) % Q;
}

int main(void) {
  fill(matrices, sizeof matrices, 0, Q);
  fill(secrets, sizeof secrets, -2, 5);
  fill(errors, sizeof errors, -2, 5);
  rmk_array a = {RMK_INT16, RMK_HOST, matrices, 4, {KEYS, K, K, N}};
  rmk_array s = {RMK_INT16, RMK_HOST, secrets, 4, {KEYS, 1, K, N}}; // every row of a matrix shares it
  rmk_array e = {RMK_INT16, RMK_HOST, errors, 3, {KEYS, K, N}}, e_hat = e, t = e;
  e_hat.data = errors_hat;
  t.data = keys;

  rmk_engine *engine;
  rmk_plan *plan;
  rmk_plan_options options = RMK_PLAN_OPTIONS_INIT;
  check(rmk_plan_options_preset(&options, "ml-kem"));
  options.a_form = options.out_form = RMK_NTT; // s stays in coefficients, and is transformed on the way
  options.sum = true;
  check(rmk_engine_create(NULL, &engine));
  check(rmk_plan_create(engine, &options, &plan));
  check(rmk_ntt(plan, RMK_NTT, &e, &e_hat));
  check(rmk_mul_add(plan, &a, &s, &e_hat, &t));

  check(rmk_ntt_inverse(plan, RMK_NTT, &a, &a));
  check(rmk_ntt_inverse(plan, RMK_NTT, &t, &t));
  int wrong = 0;
  for (int at = 0; at < KEYS * K * N; at++)
    wrong += keys[at / N / K][at / N % K][at % N] != expected(at / N / K, at / N % K, at % N);
  printf("%d of %d coefficients are wrong\n", wrong, KEYS * K * N);

  rmk_plan_destroy(plan);
  rmk_engine_destroy(engine);
  return wrong ? EXIT_FAILURE : EXIT_SUCCESS;
}
