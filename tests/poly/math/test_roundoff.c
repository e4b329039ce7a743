// The FFT's real round-off on this device, beside the bound that makes it exact.
#include "poly/plan/plan.h"
#include "poly/plan/planner.h"
#include "support/trial.h"
#include "support/wrap.h"
#include <clFFT.h>
#include <math.h>
#include <stdlib.h>

// Errors that happen to line up stay far below a proven bound. One that comes closer than this has lost a
// factor.
#define MIN_MARGIN 8
#define ROWS (4 * PATTERNS)

static cl_uint later_patches;
WRAP(clfftGetVersion)

clfftStatus __wrap_clfftGetVersion(cl_uint *major, cl_uint *minor, cl_uint *patch) {
  clfftStatus status = __real_clfftGetVersion(major, minor, patch);
  *patch += later_patches;
  return status;
}

// Makes the plan take an FFT in several kernels, which computes as one kernel does but leaves its sums
// behind.
static const multiplier *force_fft(rmk_plan *plan, const rmk_array *a, const rmk_array *b) {
  poly_problem problem = {.ring = plan->options.ring,
                          .has_modulus = true,
                          .modulus = plan->moduli[0],
                          .types = {a->type, b->type},
                          .out_type = RMK_UINT64,
                          .lengths = {a->shape[2], a->shape[2]},
                          .out_length = a->shape[2],
                          .busier_side = 1,
                          .terms = a->shape[1],
                          .bounds = {plan->options.a_bound, plan->options.b_bound}};
  recipe_list list;
  assert_ok(planner_list(plan->engine, &problem, plan->options.method, &list));
  poly_recipe *recipe = list.items;
  while (recipe->error_bound == 0)
    assert_true(++recipe < list.items + list.count);
  recipe->one_kernel = false;
  multiplier *forced;
  assert_ok(multiplier_create(plan->engine, &problem, recipe, &forced));
  forced->reason = "forced";
  lru_add(&plan->multipliers, forced);
  return forced;
}

// As the product is exact, that is the distance from the nearest integer. clFFT's imaginary parts should be
// 0.
static double largest_error(const multiplier *runner, size_t rows) {
  size_t size = rows * runner->set.recipe.out_limbs * runner->signal_bytes[SUMS];
  double *sums = must_allocate(size), largest = 0, length = (double)runner->set.problem.out_length;
  double gain = runner->set.recipe.name == RMK_METHOD_FUSED ? length / 2 : length;
  assert_ok(buffer_download(runner->set.engine, &runner->sums, 0, sums, size));
  for (size_t i = 0; i < size / sizeof *sums; i++)
    largest = fmax(largest, fabs(sums[i] / gain - rint(sums[i] / gain)));
  free(sums);
  return largest;
}

// The operands are as large as their limbs allow.
static void measure(rmk_method name, size_t length, size_t terms, unsigned a_bits, unsigned b_bits,
                    unsigned signals) {
  rmk_plan_options options =
      RING(.ring = name == RMK_METHOD_FFT ? RMK_CYCLIC : RMK_NEGACYCLIC, .method = name, .sum = true,
           .a_bound = UINT64_C(1) << a_bits, .b_bound = UINT64_C(1) << b_bits, MODULI(RMK_MODULUS_2_64));
  rmk_array a = patterned(SHAPE(RMK_INT64, length > 1024 ? 2 : ROWS, terms, length), &options, 0),
            b = patterned(a, &options, 1);
  rmk_plan *plan;
  assert_ok(rmk_plan_create(engine_for(""), &options, &plan));
  const multiplier *runner = force_fft(plan, &a, &b);
  const poly_recipe *recipe = &runner->set.recipe;
  fill_patterns(&a, &options, 0, recipe->limb_bits);
  fill_patterns(&b, &options, 1, recipe->limb_bits);
  rmk_array product = product_of(plan, &a, &b);
  assert_ptr_equal(plan->multipliers.items[0], runner);
  assert_int_equal(plan->latest.chunks, 1);
  assert_product(&options, &a, &b, &product, rmk_plan_explain(plan));
  double error = largest_error(runner, a.shape[0]);
  print_message("%s: measured %.2g, %.0f times less\n", rmk_plan_explain(plan), error,
                recipe->error_bound / error);
  assert_true(error > 0 && MIN_MARGIN * error < recipe->error_bound);
  assert_int_equal(recipe->limbs[0] + recipe->limbs[1], signals);
  free(a.data);
  free(b.data);
  free(product.data);
  rmk_plan_destroy(plan);
}

TEST(our_own_fft) {
  measure(RMK_METHOD_FUSED, 1024, 1, 18, 17, 2);
  measure(RMK_METHOD_FUSED, 1024, 1, 35, 16, 3);
  measure(RMK_METHOD_FUSED, 128, 4, 18, 18, 2);
  measure(RMK_METHOD_FUSED, 65536, 1, 14, 14, 2);
}

TEST(clfft) {
  measure(RMK_METHOD_FFT, 256, 1, 17, 17, 2);
  measure(RMK_METHOD_FFT, 16384, 1, 14, 13, 2);
}

TEST(another_clfft_is_not_trusted) {
  later_patches = 1;
  int32_t values[2] = {3, 4};
  rmk_array a = {RMK_INT32, RMK_HOST, values, 1, {2}};
  rmk_plan *plan;
  assert_ok(rmk_plan_create(engine_for(""), &RING(.method = RMK_METHOD_TWIST, MODULI(17)), &plan));
  assert_fails(rmk_mul(plan, &a, &a, &a), RMK_ERROR_UNSUPPORTED,
               "proven for clFFT 2.12.2, but this is 2.12.3");
  rmk_plan_destroy(plan);
  later_patches = 0;
}

RUN_TESTS(CASE(our_own_fft), CASE(clfft), CASE(another_clfft_is_not_trusted))
