// What only a program in C can ask of libringmark-seal: NULL, lists of steps, other devices, and callbacks.
#include "support/seal_sample.h"
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define STEP(...) ((rmk_seal_step){sizeof(rmk_seal_step), .operation = __VA_ARGS__})
#define assert_refused(call, words) assert_fails(call, RMK_ERROR_ARGUMENT, words)
#define FILE_COUNT 600 // more than two rounds

static rmk_seal_context *context;
static rmk_seal_batch *batch;

static void open_sample(const char *profile) {
  const seal_sample *sample = sample_of_seal();
  assert_ok(rmk_seal_context_create(engine_for(profile), &sample->parameters, sample->keys, 2, &context));
  assert_ok(rmk_seal_load(context, sample->ciphertexts, 2, &batch));
}

static void close_sample(void) {
  rmk_seal_batch_destroy(batch);
  rmk_seal_context_destroy(context);
}

// Of the second ciphertext, after the steps have been taken so many at a time. Each batch between is written
// too, which keeps its work from being fused.
static rmk_seal_bytes result_of(const char *profile, size_t stride) {
  const rmk_seal_step steps[] = {STEP(RMK_SEAL_SQUARE), STEP(RMK_SEAL_RELINEARIZE), STEP(RMK_SEAL_RESCALE),
                                 STEP(RMK_SEAL_SUM_SLOTS, .number = 4)};
  rmk_seal_bytes files[2] = {{0}};
  open_sample(profile);
  for (size_t first = 0; first < COUNT_OF(steps); first += stride) {
    rmk_seal_batch *before = batch;
    assert_ok(rmk_seal_apply(before, steps + first, stride, &batch));
    rmk_seal_batch_destroy(before);
    rmk_seal_free(files[1].data);
    assert_ok(rmk_seal_to_bytes(batch, files));
    rmk_seal_free(files[0].data);
  }
  rmk_seal_item_info info = RMK_SEAL_ITEM_INFO_INIT;
  assert_ok(rmk_seal_item_describe(batch, 1, &info));
  assert_true(info.level == 1 && info.size == 2);
  assert_string_equal(info.name, "item 1");
  close_sample();
  return files[1];
}

TEST(fusing_and_the_shape_change_no_bit) {
  rmk_seal_bytes results[] = {result_of("", 1), result_of("", 4), result_of("gpu", 2)};
  for (size_t i = COUNT_OF(results); i-- > 0;) {
    assert_int_equal(results[i].size, results[0].size);
    assert_memory_equal(results[i].data, results[0].data, results[0].size);
    rmk_seal_free(results[i].data);
  }
}

TEST(null_and_idle_fields_are_refused) {
  rmk_seal_batch *made;
  rmk_seal_context_info info = RMK_SEAL_CONTEXT_INFO_INIT;
  open_sample("");
  assert_ok(rmk_seal_context_describe(context, &info));
  assert_true(info.scheme == RMK_SEAL_BFV && info.slots == SAMPLE_LENGTH && info.has_relin_keys &&
              info.galois_keys == 2);
  assert_refused(rmk_seal_context_describe(NULL, &info), "NULL");
  assert_refused(rmk_seal_context_create(NULL, &sample_of_seal()->parameters, NULL, 0, &context), "NULL");
  assert_refused(rmk_seal_context_create(engine_for(""), &(rmk_seal_source){0}, NULL, 0, &context),
                 "neither a path nor data");
  assert_refused(rmk_seal_load(context, NULL, 1, &made), "NULL");
  assert_refused(rmk_seal_load(context, &(rmk_seal_source){0}, 1, &made), "neither a path nor data");
  assert_refused(rmk_seal_values(context, NULL, false, &made), "NULL");
  assert_refused(rmk_seal_select(batch, &(size_t){2}, 1, &made), "none at index 2");
  assert_refused(rmk_seal_apply(batch, NULL, 1, &made), "NULL");
  assert_refused(rmk_seal_apply(batch, &STEP(RMK_SEAL_ADD), 1, &made), "takes one operand");
  assert_refused(rmk_seal_apply(batch, &STEP(RMK_SEAL_NEGATE, .number = 1), 1, &made), "does not take");
  assert_refused(rmk_seal_apply(batch, &STEP(RMK_SEAL_MUL, .operand = batch, .scale = 2), 1, &made),
                 "only for the products of CKKS");
  assert_refused(rmk_seal_apply(batch, &STEP(RMK_SEAL_MATMUL), 1, &made), "NULL");
  assert_refused(rmk_seal_apply(batch, &STEP((rmk_seal_operation)99), 1, &made), "no operation 99");
  assert_refused(rmk_seal_to_bytes(batch, NULL), "NULL");
  assert_refused(rmk_seal_save(batch, (const char *[]){NULL, NULL}, false), "NULL");
  assert_refused(rmk_seal_eval(context, NULL, "out", NULL, 0, NULL), "NULL");
  assert_refused(rmk_seal_eval(context, "in", "out", &STEP(RMK_SEAL_ADD, .operand = batch), 1, NULL),
                 "must be one item");
  assert_int_equal(rmk_seal_batch_count(NULL), 0);
  rmk_seal_batch_destroy(NULL);
  rmk_seal_context_destroy(NULL);
  close_sample();
}

typedef struct {
  size_t outcomes[RMK_SEAL_FAILED + 1], done, total;
  bool goes_on;
} seen;

static bool count_result(void *counts, const rmk_seal_result *result) {
  ((seen *)counts)->outcomes[result->outcome]++;
  return ((seen *)counts)->goes_on;
}

static void note_progress(void *counts, size_t done, size_t total) {
  ((seen *)counts)->done = done;
  ((seen *)counts)->total = total;
}

static void for_each_path(const char *folder, int (*work)(const char *path)) {
  for (int i = 0; i < FILE_COUNT; i++) {
    char path[MESSAGE_SIZE];
    snprintf(path, sizeof path, "%s/%d", folder, i);
    assert_int_equal(work(path), 0);
  }
}

static int write_sample(const char *path) {
  const rmk_seal_source *source = sample_of_seal()->ciphertexts;
  FILE *file = fopen(path, "w");
  return !file || (fwrite(source->data, source->size, 1, file) != 1) + fclose(file);
}

TEST(a_run_is_stopped_and_finished) {
  char input[] = "seal-in-XXXXXX", output[] = "seal-out-XXXXXX";
  assert_true(mkdtemp(input) && mkdtemp(output));
  for_each_path(input, write_sample);
  open_sample("");
  seen first = {.goes_on = false}, second = {.goes_on = true};
  rmk_seal_eval_options options = {sizeof options, count_result, note_progress, &first, .threads = 4};
  assert_fails(rmk_seal_eval(context, input, output, &STEP(RMK_SEAL_NEGATE), 1, &options), RMK_ERROR_STOPPED,
               "stopped");
  assert_in_range(first.outcomes[RMK_SEAL_DONE], 1, FILE_COUNT - 1);
  options.context = &second;
  assert_ok(rmk_seal_eval(context, input, output, &STEP(RMK_SEAL_NEGATE), 1, &options));
  assert_int_equal(second.outcomes[RMK_SEAL_FINISHED], first.outcomes[RMK_SEAL_DONE]);
  assert_int_equal(second.outcomes[RMK_SEAL_DONE], FILE_COUNT - first.outcomes[RMK_SEAL_DONE]);
  assert_true(second.done == FILE_COUNT && second.total == FILE_COUNT);
  close_sample();
  for_each_path(input, unlink);
  for_each_path(output, unlink);
  assert_true(rmdir(input) == 0 && rmdir(output) == 0);
}

RUN_TESTS(CASE(fusing_and_the_shape_change_no_bit), CASE(null_and_idle_fields_are_refused),
          CASE(a_run_is_stopped_and_finished))
