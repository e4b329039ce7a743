// Products with no modulus, and declared bounds: exact, or an error that names the row.
#include "support/trial.h"
#include <stdlib.h>

static const struct {
  const char *profile;
  rmk_method method;
} settings[] = {{"", RMK_METHOD_FUSED},
                {"no-doubles", RMK_METHOD_FUSED},
                {"", RMK_METHOD_TWIST},
                {"", RMK_METHOD_TOEPLITZ}};

// Multiplies rows of two coefficients, of which only row 2 is not zero.
static rmk_status multiply_row(rmk_plan *plan, rmk_type a_type, const uint64_t x[2], const int64_t y[2],
                               int64_t z[3]) {
  uint64_t a[4][2] = {[2] = {x[0], x[1]}};
  int64_t b[4][2] = {[2] = {y[0], y[1]}}, c[4][3];
  rmk_array arrays[] = {SHAPE(a_type, 4, 2), SHAPE(RMK_INT64, 4, 2), SHAPE(RMK_INT64, 4, 3)};
  arrays[0].data = a, arrays[1].data = b, arrays[2].data = c;
  RMK_TRY(rmk_mul(plan, &arrays[0], &arrays[1], &arrays[2]));
  for (int i = 0; i < 3; i++)
    z[i] = c[2][i];
  return RMK_OK;
}

TEST(the_edges_of_int64) {
  const uint64_t top = UINT64_C(1) << 63;
  for (size_t i = 0; i < COUNT_OF(settings); i++) {
    rmk_plan *plan;
    int64_t z[3] = {0};
    assert_ok(rmk_plan_create(engine_for(settings[i].profile),
                              &RING(.ring = RMK_PLAIN, .method = settings[i].method), &plan));
    assert_ok(multiply_row(plan, RMK_INT64, (uint64_t[]){top - 1, top}, (int64_t[]){1, 1}, z));
    assert_true(z[0] == INT64_MAX && z[1] == -1 && z[2] == INT64_MIN);
    assert_fails(multiply_row(plan, RMK_INT64, (uint64_t[]){top - 1, 1}, (int64_t[]){1, 1}, z),
                 RMK_ERROR_RANGE, "row 2");
    assert_fails(multiply_row(plan, RMK_INT64, (uint64_t[]){top, 0}, (int64_t[]){-1, 0}, z), RMK_ERROR_RANGE,
                 "row 2");
    assert_ok(multiply_row(plan, RMK_UINT64, (uint64_t[]){top, 5}, (int64_t[]){-1, 0}, z));
    assert_true(z[0] == INT64_MIN && z[1] == -5 && z[2] == 0);
    // 2^62 * 2^62 is zero modulo 2^64.
    assert_fails(multiply_row(plan, RMK_INT64, (uint64_t[]){top / 2, 0}, (int64_t[]){INT64_C(1) << 62, 0}, z),
                 RMK_ERROR_RANGE, "overflows int64");
    rmk_plan_destroy(plan);
  }
}

TEST(wide_results_in_each_arithmetic) {
  try_every_arithmetic("", RING(.a_bound = 1 << 28, .b_bound = 1 << 27), SHAPE(RMK_INT32, PATTERNS, 100),
                       SHAPE(RMK_UINT32, PATTERNS, 100));
}

TEST(every_element_type) {
  for (rmk_type type = RMK_INT8; type <= RMK_UINT32; type += 2)
    try_product("", RING(MODULI(251)), SHAPE(type, PATTERNS, 37), SHAPE(type + 1, PATTERNS, 37));
}

static void try_bound(const char *profile, rmk_plan_options options) {
  rmk_array a = patterned(SHAPE(RMK_UINT32, 40, 1024), &options, 0),
            b = patterned(SHAPE(RMK_INT32, 40, 1024), &options, 1);
  rmk_plan *plan;
  assert_ok(rmk_plan_create(engine_for(profile), &options, &plan));
  rmk_array product = product_of(plan, &a, &b);
  assert_product(&options, &a, &b, &product, profile);
  for (int32_t outside = -65; outside <= 64; outside += 129) {
    ((int32_t *)b.data)[38 * 1024 - 1] = outside;
    assert_fails(rmk_mul(plan, &a, &b, &product), RMK_ERROR_RANGE,
                 "row 37 (from 0) of the second operand has a coefficient outside the declared [-64, 64)");
  }
  free(a.data);
  free(b.data);
  free(product.data);
  rmk_plan_destroy(plan);
}

TEST(data_outside_a_bound_is_an_error) {
  rmk_plan_options tfhe = RMK_PLAN_OPTIONS_INIT;
  assert_ok(rmk_plan_options_preset(&tfhe, "tfhe"));
  try_bound("", tfhe);
  try_bound("gpu,no-doubles,memory=512K", tfhe);
  try_bound("", RING(.b_bound = 64, .method = RMK_METHOD_TOEPLITZ, MODULI(8192)));
  try_bound("no-doubles", RING(.b_bound = 64, MODULI(12289)));
}

RUN_TESTS(CASE(the_edges_of_int64), CASE(wide_results_in_each_arithmetic), CASE(every_element_type),
          CASE(data_outside_a_bound_is_an_error))
