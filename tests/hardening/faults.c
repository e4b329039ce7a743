// Fails each allocation and each OpenCL call of a job in turn. The job must report the failure or be right
// regardless, and must release all that it took.
#include "hardening/injector.h"
#include "support/pictures.h"
#include "support/seal_sample.h"
#include "support/trial.h"
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define N 64

// What a job makes, for inject_faults() to destroy.
static struct {
  rmk_engine *engine;
  rmk_plan *plan;
  rmk_prepared *prepared;
  rmk_marker *marker;
  rmk_analysis *analysis;
  rmk_filter *filter;
  rmk_array resident;
  rmk_seal_context *seal;
  rmk_seal_batch *batches[2];
} made;
static rmk_image picture;

static rmk_status run_and_clean_up(rmk_status (*job)(rmk_engine *), rmk_engine *engine) {
  error_set("%s", "");
  rmk_status status = job(engine);
  assert_true(status == RMK_OK || *rmk_error_message());
  injector_target = -1;
  rmk_device_array_destroy(&made.resident);
  for (size_t i = 0; i < COUNT_OF(made.batches); i++)
    rmk_seal_batch_destroy(made.batches[i]);
  rmk_seal_context_destroy(made.seal);
  rmk_filter_destroy(made.filter);
  rmk_analysis_destroy(made.analysis);
  rmk_marker_destroy(made.marker);
  rmk_prepared_destroy(made.prepared);
  rmk_plan_destroy(made.plan);
  rmk_engine_destroy(made.engine);
  memset(&made, 0, sizeof made);
  return status;
}

// With more calls than `max_trials`, only so many are failed, evenly spread.
static void inject_some_faults(rmk_status (*job)(rmk_engine *), rmk_engine *engine, long max_trials) {
  long calls = 0, failures = 0;
  for (int warming = 0; warming < 3; warming++) {
    injector_calls = 0;
    assert_ok(run_and_clean_up(job, engine));
    calls = injector_calls;
  }
  long held = injector_held, step = calls / max_trials + 1;
  for (long target = 0; target < calls; target += step) {
    injector_calls = 0;
    injector_target = target;
    failures += run_and_clean_up(job, engine) != RMK_OK;
    if (injector_held != held)
      fail_msg("after failing call %ld, %ld more are held: %s", target, injector_held - held,
               rmk_error_message());
  }
  assert_true(failures > calls / step / 2);
  assert_ok(run_and_clean_up(job, engine));
}

static void inject_faults(rmk_status (*job)(rmk_engine *), rmk_engine *engine) {
  inject_some_faults(job, engine, LONG_MAX);
}

// X^(N-1) times 2X is -2.
static rmk_status multiply(rmk_engine *engine, rmk_plan_options options, bool prepare) {
  int32_t left[2][N] = {{[N - 1] = 1}, {[N - 1] = 1}}, right[N] = {0, 2};
  uint64_t product[2][N];
  rmk_array a = {RMK_INT32, RMK_HOST, left, 2, {2, N}}, b = {RMK_INT32, RMK_HOST, right, 1, {N}};
  RMK_TRY(rmk_plan_create(engine, &options, &made.plan));
  if (prepare)
    RMK_TRY(rmk_prepared_create(engine, &b, &made.prepared));
  RMK_TRY(rmk_mul(made.plan, &a, prepare ? rmk_prepared_array(made.prepared) : &b,
                  &(rmk_array){options.moduli ? RMK_UINT64 : RMK_INT64, RMK_HOST, product, 2, {2, N}}));
  assert_int_equal(product[1][0], (options.moduli ? *options.moduli : 0) - 2);
  return RMK_OK;
}

static rmk_status start_and_multiply(rmk_engine *unused) {
  (void)unused;
  RMK_TRY(rmk_engine_create(NULL, &made.engine));
  return multiply(made.engine, RING(.method = RMK_METHOD_TWIST, MODULI(3329)), false);
}

static rmk_status multiply_prepared(rmk_engine *engine) {
  return multiply(engine, RING(.method = RMK_METHOD_FUSED), true);
}

// With a key of zeros, switching (X, 0) leaves it as it is. Then X^2 + X becomes X^6 + X^3.
static rmk_status run_a_chain(rmk_engine *engine) {
  static uint64_t key[1][2][2][N];
  uint64_t words[2][1][N] = {{{0, 1}}};
  void *rows[] = {words[0][0], words[1][0]};
  rmk_array host = {RMK_UINT64, RMK_ROWS, rows, 3, {2, 1, N}}, *x = &made.resident;
  *x = host;
  RMK_TRY(rmk_plan_create(engine, &RING(.chain = true, MODULI(7681, 12289)), &made.plan));
  RMK_TRY(rmk_device_array_create(engine, x));
  RMK_TRY(rmk_device_array_copy(engine, &host, x));
  RMK_TRY(rmk_switch_key(made.plan, RMK_COEFFICIENTS, x,
                         &(rmk_array){RMK_UINT64, RMK_HOST, key, 4, {1, 2, 2, N}}, x));
  rmk_array keys[] = {{RMK_UINT64, RMK_HOST, key, 4, {1, 2, 2, N}},
                      {RMK_UINT64, RMK_HOST, key, 4, {1, 2, 2, N}}};
  rmk_array rotated = {RMK_UINT64, RMK_HOST, (uint64_t[4 * N]){0}, 4, {2, 2, 1, N}}, backwards;
  rmk_device_view view;
  RMK_TRY(rmk_device_array_slice(x, 0, 1, 2, -1, &view, &backwards));
  RMK_TRY(
      rmk_apply_galois_many(made.plan, RMK_COEFFICIENTS, &backwards, (int64_t[]){3, 5}, keys, 2, &rotated));
  RMK_TRY(rmk_mul_add(made.plan, x, x, x, &host));
  RMK_TRY(rmk_automorphism(made.plan, RMK_COEFFICIENTS, &host, 3, &host));
  RMK_TRY(rmk_change_base(made.plan, &host, &(uint64_t){17}, 1, true, &host));
  assert_memory_equal(words, ((uint64_t[2 *N]){[3] = 1, [6] = 1}), sizeof words);
  return RMK_OK;
}

static rmk_status mark(rmk_engine *engine, rmk_scheme scheme) {
  static unsigned char pixels[1 << 18];
  rmk_embedding embedding = {.struct_size = sizeof embedding,
                             .image = picture,
                             .payload.size = scheme ? 0 : 8,
                             .strength = 2,
                             .remark = true};
  embedding.image.pixels = memcpy(pixels, picture.pixels, picture.width * picture.height * sizeof(int16_t));
  rmk_detection finds[2] = {{.struct_size = sizeof *finds, .image = embedding.image},
                            {.struct_size = sizeof *finds, .image = picture}};
  finds[1].image.height = 64;
  RMK_TRY(rmk_marker_create(
      engine, &(rmk_key){{1}},
      &(rmk_marker_options){.struct_size = sizeof(rmk_marker_options), .scheme = scheme}, &made.marker));
  RMK_TRY(rmk_embed(made.marker, &embedding, 1));
  RMK_TRY(rmk_detect(made.marker, finds, scheme ? 1 : 2));
  assert_true(finds[0].found && !finds[1].found);
  return RMK_OK;
}

static rmk_status mark_tile(rmk_engine *engine) { return mark(engine, RMK_SCHEME_TILE); }
static rmk_status mark_ring(rmk_engine *engine) { return mark(engine, RMK_SCHEME_RING); }

static rmk_status share_an_analysis_and_find_all(rmk_engine *engine) {
  static unsigned char pixels[1 << 18];
  RMK_TRY(rmk_marker_create(engine, &(rmk_key){{1}}, NULL, &made.marker));
  RMK_TRY(rmk_analysis_create(&made.analysis));
  rmk_embedding embedding = {.struct_size = sizeof embedding,
                             .image = picture,
                             .payload.size = 8,
                             .strength = 2,
                             .analysis = made.analysis};
  embedding.image.pixels = memcpy(pixels, picture.pixels, picture.width * picture.height * sizeof(int16_t));
  RMK_TRY(rmk_embed(made.marker, &embedding, 1));
  rmk_detection finds[2] = {
      {.struct_size = sizeof *finds, .image = embedding.image, .search = RMK_SEARCH_QUICK}};
  size_t count;
  RMK_TRY(rmk_detect_all(made.marker, finds, COUNT_OF(finds), &count));
  assert_int_equal(count, 1);
  return RMK_OK;
}

// A crop, so that every way to find a pose is tried.
static rmk_status fingerprint_and_compare(rmk_engine *engine) {
  static unsigned char pixels[1 << 18];
  const rmk_fingerprint fingerprint = {{1}};
  double score;
  size_t shared;
  RMK_TRY(rmk_marker_create(engine, &(rmk_key){{1}}, NULL, &made.marker));
  rmk_embedding embedding = {
      .struct_size = sizeof embedding, .image = picture, .payload.size = 8, .fingerprint = &fingerprint};
  embedding.image.pixels = memcpy(pixels, picture.pixels, picture.width * picture.height * sizeof(int16_t));
  RMK_TRY(rmk_embed(made.marker, &embedding, 1));
  rmk_comparison pair = {sizeof pair, embedding.image, picture, &fingerprint, 1, .scores = &score};
  pair.leak.height = 104;
  RMK_TRY(rmk_count_shared_features(made.marker, &pair.leak, &picture, 1, &shared));
  RMK_TRY(rmk_compare(made.marker, &pair));
  assert_in_range(shared, RMK_MIN_SHARED_FEATURES, 9999);
  assert_in_range(lround(score), 7, 999);
  return RMK_OK;
}

static rmk_status transform_and_filter(rmk_engine *engine) {
  float values[2 * 131] = {1};
  rmk_array plane = {RMK_FLOAT32, RMK_HOST, values, 2, {131, 2}};
  RMK_TRY(
      rmk_fft(engine, &(rmk_fft_options){.struct_size = sizeof(rmk_fft_options), .dims = 2}, &plane, &plane));
  RMK_TRY(rmk_keep_strongest(engine, &plane, 1, &plane));
  assert_float_equal(values[7], 1, 1e-4);
  RMK_TRY(rmk_filter_create(engine, &(rmk_filter_options){sizeof(rmk_filter_options), 8000, 3000, 0, 1},
                            &made.filter));
  RMK_TRY(rmk_filter_run(made.filter, values, values, COUNT_OF(values)));
  assert_float_equal(values[200], 1, 1e-3);
  return RMK_OK;
}

// One ciphertext, so that no thread is started.
static rmk_status evaluate_as_seal(rmk_engine *engine) {
  const seal_sample *sample = sample_of_seal();
  const rmk_array matrix = {RMK_INT8, RMK_HOST, (int8_t[]){1, -2}, 2, {2, 1}};
  const rmk_seal_step steps[] = {{sizeof *steps, .operation = RMK_SEAL_MATMUL, .matrix = &matrix},
                                 {sizeof *steps, .operation = RMK_SEAL_SUM}};
  rmk_seal_bytes file;
  RMK_TRY(rmk_seal_context_create(engine, &sample->parameters, &sample->keys[1], 1, &made.seal));
  RMK_TRY(rmk_seal_load(made.seal, sample->ciphertexts, 1, &made.batches[0]));
  RMK_TRY(rmk_seal_apply(made.batches[0], steps, COUNT_OF(steps), &made.batches[1]));
  RMK_TRY(rmk_seal_to_bytes(made.batches[1], &file));
  assert_true(file.size > SAMPLE_LENGTH);
  rmk_seal_free(file.data);
  return RMK_OK;
}

TEST(from_a_cold_start) { inject_faults(start_and_multiply, NULL); }

TEST(products) {
  inject_faults(multiply_prepared, engine_for(""));
  inject_faults(multiply_prepared, engine_for("gpu"));
}

TEST(ring_operations) { inject_faults(run_a_chain, engine_for("")); }

TEST(seals_evaluator) { inject_faults(evaluate_as_seal, engine_for("")); }

TEST(watermarks) {
  picture = textured_image(256, 256, RMK_JPEG_BLOCKS, 8);
  inject_faults(mark_tile, engine_for(""));
  inject_faults(mark_ring, engine_for(""));
  inject_faults(share_an_analysis_and_find_all, engine_for(""));
  for (size_t at = 0; at < picture.width * picture.height; at += 64) // shades of blocks, for features
    ((int16_t *)picture.pixels)[at] = (int16_t)(random_word() % 100);
  inject_some_faults(fingerprint_and_compare, engine_for(""), 150);
  free(picture.pixels);
}

TEST(transforms) { inject_faults(transform_and_filter, engine_for("")); }

RUN_TESTS(CASE(from_a_cold_start), CASE(products), CASE(ring_operations), CASE(seals_evaluator),
          CASE(watermarks), CASE(transforms))
