// Broadcasting, sums, several moduli, and batches that run in chunks.
#include "support/trial.h"
#include <stdlib.h>
#include <string.h>

#define N 64
#define SMALL_GPU "gpu,memory=32K"

static rmk_array random_shape(const size_t *extents, size_t rank, size_t residues) {
  size_t skipped = random_word() % 4 ? 0 : random_word() % rank;
  rmk_array shape = {.type = RMK_INT32};
  for (size_t axis = skipped; axis < rank; axis++)
    shape.shape[shape.rank++] = random_word() % 3 ? extents[axis] : 1;
  if (residues > 1)
    shape.shape[shape.rank++] = random_word() % 4 ? residues : 1;
  shape.shape[shape.rank++] = N;
  return shape;
}

static void try_random_shapes(const char *profile, rmk_method method, int count) {
  for (int i = 0; i < count; i++) {
    size_t extents[4], rank = 1 + random_word() % COUNT_OF(extents);
    for (size_t axis = 0; axis < rank; axis++)
      extents[axis] = 1 + random_word() % 6;
    rmk_plan_options options = RING(.method = method, .sum = random_word() % 2, MODULI(3329, 3457, 3329));
    options.modulus_count = random_word() % 2 ? 3 : 1;
    try_product(profile, options, random_shape(extents, rank, options.modulus_count),
                random_shape(extents, rank, options.modulus_count));
  }
}

TEST(random_shapes) { try_random_shapes("", RMK_METHOD_FUSED, 150); }

TEST(random_shapes_in_chunks) {
  try_random_shapes(SMALL_GPU, RMK_METHOD_FUSED, 150);
  try_random_shapes("memory=32K", RMK_METHOD_FUSED, 100);
  try_random_shapes(SMALL_GPU, RMK_METHOD_TOEPLITZ, 100);
  try_random_shapes("gpu,memory=96K", RMK_METHOD_TWIST, 40);
}

TEST(sums_in_each_arithmetic) {
  try_every_arithmetic("", RING(.sum = true, MODULI(8380417)), SHAPE(RMK_UINT32, 6, 5, 256),
                       SHAPE(RMK_INT32, 3, 1, 5, 256));
  rmk_plan_options wide = RING(.sum = true, MODULI(1125899906826241));
  try_product("", wide, SHAPE(RMK_UINT64, 2, 300, N), SHAPE(RMK_UINT64, 2, 300, N));
  try_product("no-doubles", wide, SHAPE(RMK_UINT64, 2, 300, N), SHAPE(RMK_UINT64, 2, 300, N));
}

TEST(a_batch_larger_than_the_device) {
  rmk_plan_options options = RING(.method = RMK_METHOD_FUSED, MODULI(3329));
  rmk_plan *plan;
  assert_ok(rmk_plan_create(engine_for(SMALL_GPU), &options, &plan));
  rmk_array a = patterned(SHAPE(RMK_INT32, 1001, N), &options, 0), product = product_of(plan, &a, &a);
  assert_product(&options, &a, &a, &product, "chunked");
  assert_non_null(strstr(rmk_plan_explain(plan), " chunks"));
  a.shape[0] = product.shape[0] = 1;
  a.shape[1] = product.shape[1] = 32768;
  assert_fails(rmk_mul(plan, &a, &a, &product), RMK_ERROR_MEMORY, "allows 8 KB");
  free(a.data);
  free(product.data);
  rmk_plan_destroy(plan);
}

RUN_TESTS(CASE(random_shapes), CASE(random_shapes_in_chunks), CASE(sums_in_each_arithmetic),
          CASE(a_batch_larger_than_the_device))
