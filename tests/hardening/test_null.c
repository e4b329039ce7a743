// Every public function, with each pointer that it needs as NULL in turn.
#include "support/check.h"

#include <ringmark/archive.h>
#include <stdlib.h>

// The pointers of the call are numbered by P().
#define REFUSES_EACH(count, call)                                                                            \
  for (int null = 0; null < (count); null++)                                                                 \
  assert_fails(call, RMK_ERROR_ARGUMENT, "")
#define P(number, pointer) (null == (number) ? NULL : (pointer))

static uint32_t values[2 * 2 * 4];
static rmk_array array = {RMK_UINT32, RMK_HOST, values, 3, {2, 2, 4}};
static rmk_key key;

TEST(what_has_no_status_gives_nothing) {
  assert_int_equal(rmk_array_size(NULL), 0);
  assert_null(rmk_prepared_array(NULL));
  assert_int_equal(rmk_plan_method(NULL), RMK_METHOD_AUTO);
  assert_string_equal(rmk_plan_explain(NULL), "");
  assert_int_equal(rmk_filter_delay(NULL), 0);
  rmk_plan_count_rows_from(NULL, 1, 2, 3);
  rmk_error_set(NULL);
  assert_string_equal(rmk_error_message(), "");
  rmk_engine_destroy(NULL);
  rmk_device_array_destroy(NULL);
  rmk_plan_destroy(NULL);
  rmk_prepared_destroy(NULL);
  rmk_marker_destroy(NULL);
  rmk_filter_destroy(NULL);
  rmk_file_marker_destroy(NULL);
  rmk_file_result_destroy(NULL);
  rmk_free(NULL);
  rmk_analysis_destroy(NULL);
  char id[RMK_KEY_ID_SIZE] = "x";
  rmk_key_id(&key, NULL);
  rmk_key_id(NULL, id);
  assert_string_equal(id, "");
}

TEST(engines_and_transforms) {
  rmk_engine *engine = engine_for("");
  rmk_device_info info = RMK_DEVICE_INFO_INIT;
  rmk_filter_options band = {sizeof band, .sample_rate = 8000, .lowpass = 1000};
  rmk_filter *filter;
  float sample = 0;
  REFUSES_EACH(1, rmk_device_count(NULL));
  REFUSES_EACH(1, rmk_device_describe(0, NULL));
  REFUSES_EACH(1, rmk_engine_create(NULL, NULL));
  REFUSES_EACH(2, rmk_engine_describe(P(0, engine), P(1, &info)));
  REFUSES_EACH(2, rmk_device_array_create(P(0, engine), P(1, &array)));
  REFUSES_EACH(3, rmk_device_array_copy(P(0, engine), P(1, &array), P(2, &array)));
  REFUSES_EACH(3, rmk_fft(P(0, engine), NULL, P(1, &array), P(2, &array)));
  REFUSES_EACH(3, rmk_keep_strongest(P(0, engine), P(1, &array), 1, P(2, &array)));
  REFUSES_EACH(3, rmk_filter_create(P(0, engine), P(1, &band), P(2, &filter)));
  assert_ok(rmk_filter_create(engine, &band, &filter));
  REFUSES_EACH(3, rmk_filter_run(P(0, filter), P(1, &sample), P(2, &sample), 1));
  rmk_filter_destroy(filter);
}

TEST(views) {
  rmk_engine *engine = engine_for("");
  rmk_array whole = array, part;
  rmk_device_view view;
  assert_ok(rmk_device_array_create(engine, &whole));
  REFUSES_EACH(3, rmk_device_array_slice(P(0, &whole), 0, 0, 1, 1, P(1, &view), P(2, &part)));
  REFUSES_EACH(3, rmk_device_array_index(P(0, &whole), 0, 0, P(1, &view), P(2, &part)));
  REFUSES_EACH(4, rmk_device_array_reshape(P(0, &whole), 3, P(1, array.shape), P(2, &view), P(3, &part)));
  REFUSES_EACH(3, rmk_device_array_join(P(0, engine), P(1, &array), 1, 0, P(2, &whole)));
  rmk_device_array_destroy(&whole);
}

TEST(plans) {
  const uint64_t moduli[] = {17, 97};
  rmk_plan_options options = {sizeof options, .moduli = moduli, .modulus_count = 2};
  rmk_engine *engine = engine_for("");
  rmk_plan *plan;
  rmk_prepared *prepared;
  rmk_array *a = &array, doubles = {RMK_FLOAT64, RMK_HOST, values, 1, {4}};
  REFUSES_EACH(2, rmk_plan_options_preset(P(0, &options), P(1, "ml-kem")));
  REFUSES_EACH(2, rmk_plan_create(P(0, engine), &options, P(1, &plan)));
  REFUSES_EACH(1, rmk_plan_create(engine, &(rmk_plan_options){sizeof options, .modulus_count = 1}, &plan));
  REFUSES_EACH(3, rmk_prepared_create(P(0, engine), P(1, a), P(2, &prepared)));
  assert_ok(rmk_plan_create(engine, &options, &plan));
  REFUSES_EACH(4, rmk_mul_shape(P(0, plan), P(1, a), P(2, a), P(3, a)));
  REFUSES_EACH(4, rmk_mul(P(0, plan), P(1, a), P(2, a), P(3, a)));
  REFUSES_EACH(4, rmk_tensor(P(0, plan), P(1, a), P(2, a), P(3, a)));
  REFUSES_EACH(5, rmk_mul_add(P(0, plan), P(1, a), P(2, a), P(3, a), P(4, a)));
  REFUSES_EACH(4, rmk_add(P(0, plan), P(1, a), P(2, a), P(3, a)));
  REFUSES_EACH(4, rmk_sub(P(0, plan), P(1, a), P(2, a), P(3, a)));
  REFUSES_EACH(3, rmk_negate(P(0, plan), P(1, a), P(2, a)));
  REFUSES_EACH(3, rmk_ntt(P(0, plan), RMK_NTT, P(1, a), P(2, a)));
  REFUSES_EACH(3, rmk_ntt_inverse(P(0, plan), RMK_NTT, P(1, a), P(2, a)));
  REFUSES_EACH(4, rmk_mul_scalar(P(0, plan), P(1, a), P(2, moduli), P(3, a)));
  REFUSES_EACH(5, rmk_mul_scalar_add(P(0, plan), P(1, a), P(2, moduli), P(3, a), P(4, a)));
  REFUSES_EACH(3, rmk_drop_primes(P(0, plan), P(1, a), 1, P(2, a)));
  REFUSES_EACH(3, rmk_automorphism(P(0, plan), RMK_NTT, P(1, a), 3, P(2, a)));
  REFUSES_EACH(3, rmk_rescale(P(0, plan), RMK_NTT, P(1, a), P(2, a)));
  REFUSES_EACH(4, rmk_change_base(P(0, plan), P(1, a), P(2, moduli), 2, false, P(3, a)));
  REFUSES_EACH(3, rmk_decompose(P(0, plan), P(1, a), 4, 2, P(2, a)));
  REFUSES_EACH(4, rmk_switch_key(P(0, plan), RMK_NTT, P(1, a), P(2, a), P(3, a)));
  REFUSES_EACH(4, rmk_switch_key_and_rescale(P(0, plan), RMK_NTT, P(1, a), P(2, a), P(3, a)));
  REFUSES_EACH(4, rmk_apply_galois(P(0, plan), RMK_NTT, P(1, a), 3, P(2, a), P(3, a)));
  REFUSES_EACH(5,
               rmk_apply_galois_many(P(0, plan), RMK_NTT, P(1, a), P(2, &(int64_t){3}), P(3, a), 1, P(4, a)));
  REFUSES_EACH(4, rmk_extend_base(P(0, plan), P(1, a), P(2, moduli), 2, P(3, a)));
  REFUSES_EACH(3, rmk_round(P(0, plan), P(1, &doubles), 2, P(2, a)));
  REFUSES_EACH(4, rmk_dot(P(0, plan), P(1, a), P(2, a), 0, P(3, a)));
  REFUSES_EACH(3, rmk_sum(P(0, plan), P(1, a), 0, P(2, a)));
  REFUSES_EACH(3, rmk_mul_monomial(P(0, plan), RMK_NTT, P(1, a), 3, P(2, a)));
  REFUSES_EACH(4, rmk_mul_monomial_each(P(0, plan), RMK_NTT, P(1, a), P(2, a), P(3, a)));
  REFUSES_EACH(4, rmk_automorphism_each(P(0, plan), RMK_NTT, P(1, a), P(2, a), P(3, a)));
  for (rmk_place place = RMK_HOST; place <= RMK_DEVICE_VIEW; place++) {
    rmk_array hollow = {RMK_UINT32, place, NULL, 3, {2, 2, 4}};
    REFUSES_EACH(2, rmk_mul(plan, null ? &hollow : a, a, null ? a : &hollow));
  }
  rmk_plan_destroy(plan);
}

TEST(marks) {
  char text[RMK_KEY_TEXT_SIZE] = "";
  rmk_payload payload;
  rmk_marker *marker;
  REFUSES_EACH(1, rmk_key_generate(NULL));
  REFUSES_EACH(2, rmk_key_format(P(0, &key), P(1, text)));
  REFUSES_EACH(2, rmk_key_parse(P(0, text), 1, P(1, &key)));
  REFUSES_EACH(2, rmk_payload_from_hex(P(0, "1"), P(1, &payload)));
  REFUSES_EACH(2, rmk_payload_from_text(P(0, "1"), P(1, &payload)));
  REFUSES_EACH(3, rmk_marker_create(P(0, engine_for("")), P(1, &key), NULL, P(2, &marker)));
  assert_ok(rmk_marker_create(engine_for(""), &key, NULL, &marker));
  REFUSES_EACH(3, rmk_embed(P(0, marker), P(1, &(rmk_embedding)RMK_EMBEDDING_INIT), 1));
  REFUSES_EACH(3, rmk_detect(P(0, marker), P(1, &(rmk_detection)RMK_DETECTION_INIT), 1));
  REFUSES_EACH(4,
               rmk_detect_all(P(0, marker), P(1, &(rmk_detection)RMK_DETECTION_INIT), 1, P(2, &(size_t){0})));
  REFUSES_EACH(1, rmk_analysis_create(NULL));
  REFUSES_EACH(3, rmk_compare(P(0, marker), P(1, &(rmk_comparison)RMK_COMPARISON_INIT)));
  rmk_image image = {values, 1, 1, 0, RMK_GREY, 8, NULL};
  REFUSES_EACH(4, rmk_count_shared_features(P(0, marker), P(1, &image), P(2, &image), 1, P(3, &(size_t){0})));
  rmk_marker_destroy(marker);
}

TEST(files) {
  rmk_file_marker *marker;
  rmk_file file = RMK_FILE_INIT;
  rmk_file_result *result;
  rmk_device_info info = RMK_DEVICE_INFO_INIT;
  rmk_image image = {values, 1, 1, 0, RMK_GREY, 8, NULL};
  const char *path = "no such file";
  void *data;
  size_t size;
  REFUSES_EACH(2, rmk_key_read_file(P(0, path), P(1, &key)));
  REFUSES_EACH(2, rmk_key_write_file(P(0, path), P(1, &key)));
  REFUSES_EACH(3, rmk_ledger_list(P(0, path), P(1, &(rmk_list_options)RMK_LIST_OPTIONS_INIT)));
  REFUSES_EACH(2, rmk_ledger_forget(P(0, path), P(1, "Ada"), NULL));
  REFUSES_EACH(2, rmk_render(P(0, values), 1, NULL, P(1, &image)));
  REFUSES_EACH(3, rmk_encode_png(P(0, &image), P(1, &data), P(2, &size)));
  REFUSES_EACH(2, rmk_file_marker_create(P(0, &key), NULL, P(1, &marker)));
  assert_ok(rmk_file_marker_create(&key, NULL, &marker));
  REFUSES_EACH(2, rmk_file_marker_describe(P(0, marker), P(1, &info)));
  REFUSES_EACH(3, rmk_embed_files(P(0, marker), NULL, P(1, &file), 1, P(2, &result)));
  REFUSES_EACH(3, rmk_detect_files(P(0, marker), NULL, P(1, &file), 1, P(2, &result)));
  REFUSES_EACH(3, rmk_embed_folder(P(0, marker), P(1, path), P(2, path), NULL, NULL));
  REFUSES_EACH(3, rmk_detect_folders(P(0, marker), P(1, &(const char *){P(2, path)}), 1, NULL, NULL));
  const rmk_trace_options tracing = {.struct_size = sizeof tracing, .ledger = path};
  rmk_trace_result *traced;
  REFUSES_EACH(4, rmk_trace_files(P(0, marker), P(1, &tracing), P(2, &file), 1, P(3, &traced)));
  REFUSES_EACH(4, rmk_trace_folders(P(0, marker), P(1, &(const char *){P(2, path)}), 1, P(3, &tracing)));
  rmk_trace_result_destroy(NULL);
  rmk_file_marker_destroy(marker);
}

RUN_TESTS(CASE(what_has_no_status_gives_nothing), CASE(engines_and_transforms), CASE(views), CASE(plans),
          CASE(marks), CASE(files))
