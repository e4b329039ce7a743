// Engines that start, work and end at once on several threads, in a locale that has a decimal comma.
#include "support/pictures.h"
#include "support/trial.h"
#include <locale.h>
#include <pthread.h>
#include <stdlib.h>

enum { THREADS = 4, ROUNDS = 3 };

typedef struct {
  rmk_plan_options options;
  rmk_array a, product;
  rmk_embedding mark;
  rmk_detection find;
  rmk_status status;
} assignment;

static rmk_status work_once(assignment *mine, rmk_engine **engine, rmk_plan **plan, rmk_marker **marker) {
  RMK_TRY(rmk_engine_create(NULL, engine));
  RMK_TRY(rmk_plan_create(*engine, &mine->options, plan));
  RMK_TRY(rmk_mul(*plan, &mine->a, &mine->a, &mine->product));
  RMK_TRY(rmk_marker_create(*engine, &(rmk_key){{1}}, NULL, marker));
  RMK_TRY(rmk_embed(*marker, &mine->mark, 1));
  return rmk_detect(*marker, &mine->find, 1);
}

static void *work(void *context) {
  assignment *mine = context;
  for (int round = 0; round < ROUNDS && mine->status == RMK_OK; round++) {
    rmk_engine *engine = NULL;
    rmk_plan *plan = NULL;
    rmk_marker *marker = NULL;
    mine->status = work_once(mine, &engine, &plan, &marker);
    rmk_marker_destroy(marker);
    rmk_plan_destroy(plan);
    rmk_engine_destroy(engine);
  }
  return NULL;
}

TEST(several_engines) {
  assert_non_null(setlocale(LC_ALL, "de_DE.UTF-8"));
  assert_string_equal(localeconv()->decimal_point, ",");
  pthread_t threads[THREADS];
  assignment all[THREADS];
  rmk_plan_options options = RING(MODULI(3329));
  for (size_t i = 0; i < THREADS; i++) {
    options.method = i % 2 ? RMK_METHOD_TWIST : RMK_METHOD_FUSED;
    rmk_array shape = SHAPE(RMK_UINT32, PATTERNS, 256);
    rmk_image image = textured_image(256, 256, RMK_GREY, 8);
    all[i] = (assignment){
        options,
        patterned(shape, &options, 0),
        patterned(shape, &options, 1),
        {.struct_size = sizeof(rmk_embedding), .image = image, .payload = {{(uint8_t)i}, 8, false}},
        {.struct_size = sizeof(rmk_detection), .image = image},
        RMK_OK};
    assert_int_equal(pthread_create(&threads[i], NULL, work, &all[i]), 0);
  }
  for (size_t i = 0; i < THREADS; i++) {
    pthread_join(threads[i], NULL);
    assert_ok(all[i].status);
    assert_product(&options, &all[i].a, &all[i].a, &all[i].product, "on a thread");
    assert_true(all[i].find.found && all[i].find.payload.bytes[0] == i);
    free(all[i].a.data);
    free(all[i].product.data);
    free(all[i].mark.image.pixels);
  }
}

RUN_TESTS(CASE(several_engines))
