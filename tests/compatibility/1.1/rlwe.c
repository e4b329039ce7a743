// A toy RLWE scheme on the public API: encrypts a batch of messages, multiplies each ciphertext by a
// plaintext, and decrypts the products. Its random numbers are not fit for real secrets.
#include <ringmark/ringmark.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 1024, BATCH = 32, T = 257 }; // messages are polynomials modulo T
static const int64_t Q = 562949951979521;

static int64_t secret[N], messages[BATCH][N], plaintexts[BATCH][N];
// A ciphertext is a pair (mask, body) with body - mask * secret = message * floor(Q / T) + noise.
static uint64_t ciphertexts[2][BATCH][N], masked[BATCH][N];

static int64_t random_below(int64_t limit) {
  static uint64_t state = 1;
  state = state * 6364136223846793005U + 1442695040888963407U;
  return (int64_t)(state >> 11) % limit;
}

static void check(rmk_status status) {
  if (status != RMK_OK) {
    fprintf(stderr, "%s\n", rmk_error_message());
    exit(EXIT_FAILURE);
  }
}

static rmk_array batch_of(rmk_type type, void *data) {
  return (rmk_array){.type = type, .data = data, .rank = 2, .shape = {BATCH, N}};
}

// masked = mask * secret, for the whole batch.
static void apply_secret(rmk_plan *plan, const rmk_prepared *key) {
  rmk_array masks = batch_of(RMK_UINT64, ciphertexts[0]), out = batch_of(RMK_UINT64, masked);
  check(rmk_mul(plan, &masks, rmk_prepared_array(key), &out));
}

static void encrypt(rmk_plan *plan, const rmk_prepared *key) {
  for (int row = 0; row < BATCH; row++)
    for (int i = 0; i < N; i++)
      ciphertexts[0][row][i] = (uint64_t)random_below(Q);
  apply_secret(plan, key);
  for (int row = 0; row < BATCH; row++)
    for (int i = 0; i < N; i++) {
      int64_t noise = random_below(9) - 4;
      ciphertexts[1][row][i] =
          (uint64_t)(((int64_t)masked[row][i] + messages[row][i] * (Q / T) + noise + Q) % Q);
    }
}

// Both halves of a ciphertext share its plaintext, and the result replaces them.
static void multiply_by_plaintexts(rmk_plan *plan) {
  rmk_array both = {.type = RMK_UINT64, .data = ciphertexts, .rank = 3, .shape = {2, BATCH, N}};
  rmk_array factors = batch_of(RMK_INT64, plaintexts);
  check(rmk_mul(plan, &both, &factors, &both));
}

static int64_t decrypted(int row, int i) {
  int64_t phase = ((int64_t)ciphertexts[1][row][i] - (int64_t)masked[row][i] + Q) % Q;
  return (phase * T + Q / 2) / Q % T;
}

static int64_t expected(int row, int i) {
  int64_t sum = 0;
  for (int j = 0; j < N; j++)
    sum += (j <= i ? 1 : -1) * messages[row][j] * plaintexts[row][(i - j + N) % N];
  return (sum % T + T) % T;
}

int main(void) {
  for (int i = 0; i < N; i++) {
    secret[i] = random_below(3) - 1;
    for (int row = 0; row < BATCH; row++) {
      messages[row][i] = random_below(T);
      plaintexts[row][i] = random_below(T) - T / 2;
    }
  }
  rmk_engine *engine;
  rmk_plan *plan;
  rmk_prepared *key;
  rmk_plan_options options = RMK_PLAN_OPTIONS_INIT;
  options.moduli = &(uint64_t){(uint64_t)Q};
  options.modulus_count = 1;
  check(rmk_engine_create(NULL, &engine));
  check(rmk_plan_create(engine, &options, &plan));
  check(rmk_prepared_create(engine, &(rmk_array){.type = RMK_INT64, .data = secret, .rank = 1, .shape = {N}},
                            &key));

  encrypt(plan, key);
  multiply_by_plaintexts(plan);
  apply_secret(plan, key);
  int wrong = 0;
  for (int row = 0; row < BATCH; row++)
    for (int i = 0; i < N; i++)
      wrong += decrypted(row, i) != expected(row, i);
  printf("%d of %d coefficients decrypted wrong\n", wrong, BATCH * N);

  rmk_prepared_destroy(key);
  rmk_plan_destroy(plan);
  rmk_engine_destroy(engine);
  return wrong ? EXIT_FAILURE : EXIT_SUCCESS;
}
