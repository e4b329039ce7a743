#include "support/trial.h"

#include "base/array.h"
#include "poly/plan/plan.h"
#include "poly/plan/planner.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CANARY 0xa5
#define CANARY_SIZE 128

char latest_recipe[MESSAGE_SIZE];

typedef struct {
  uint64_t low, high; // in two's complement
  bool whole_type;    // values outside are reduced, and so allowed
} range;

static range range_of(const rmk_array *operand, const rmk_plan_options *options, int side, size_t row) {
  uint64_t bound = side ? options->b_bound : options->a_bound;
  bool is_unsigned = type_is_unsigned(operand->type);
  if (bound)
    return (range){is_unsigned ? 0 : -bound, bound - 1, false};
  uint64_t top = UINT64_MAX >> (64 - 8 * rmk_type_size(operand->type) + !is_unsigned);
  uint64_t q = options->modulus_count ? options->moduli[row % options->modulus_count] : 0;
  if (!options->modulus_count || (q - 1) / 2 >= top)
    return (range){is_unsigned ? 0 : ~top, top, true};
  return (range){(q - 1) / 2 + 1 - (is_unsigned ? 0 : q), (q - 1) / 2, true};
}

static uint64_t pattern_value(size_t pattern, size_t i, size_t length, range limits, int side,
                              unsigned limb_bits) {
  uint64_t span = limits.high - limits.low + 1, half_limbs = 0;
  double angle = PI * (double)i / (double)length;
  switch (pattern) {
  case 0:
    return limits.low;
  case 1:
    return side ? limits.low : limits.high;
  case 2:
    return i % 2 ? limits.low : limits.high;
  case 3:
    return cos(angle * (double)(length / 3 | 1)) < 0 ? limits.low : limits.high;
  case 4:
    for (unsigned bit = limb_bits - 1; bit + 2 < bit_length(limits.high); bit += limb_bits)
      half_limbs |= UINT64_C(1) << bit;
    return limits.high - half_limbs;
  case 5:
    return random_word() % 2 ? limits.low : limits.high;
  default:
    if (!span || (pattern == 7 && limits.whole_type))
      return random_word();
    return limits.low + random_word() % span;
  }
}

void fill_patterns(const rmk_array *operand, const rmk_plan_options *options, int side, unsigned limb_bits) {
  size_t length = array_length(operand), count = rmk_array_size(operand) / rmk_type_size(operand->type);
  for (size_t row = 0; row * length < count; row++) {
    range limits = range_of(operand, options, side, row);
    // Small batches start with the patterns that differ most.
    size_t pattern = (row * 7 + (count < PATTERNS * length ? 7 : 0)) % PATTERNS;
    pattern = count < PATTERNS * length && row == 1 ? 0 : pattern;
    for (size_t i = 0; i < length; i++)
      set_element(operand, row * length + i, pattern_value(pattern, i, length, limits, side, limb_bits));
  }
}

rmk_array patterned(rmk_array shape, const rmk_plan_options *options, int side) {
  shape.data = must_allocate(rmk_array_size(&shape));
  fill_patterns(&shape, options, side, 16);
  return shape;
}

rmk_array product_of(rmk_plan *plan, const rmk_array *a, const rmk_array *b) {
  rmk_array product = {0};
  assert_ok(rmk_mul_shape(plan, a, b, &product));
  size_t size = rmk_array_size(&product);
  unsigned char *data = memset(must_allocate(size + CANARY_SIZE), CANARY, size + CANARY_SIZE);
  product.data = data;
  assert_ok(rmk_mul(plan, a, b, &product));
  for (size_t i = 0; i < CANARY_SIZE; i++)
    assert_int_equal(data[size + i], CANARY);
  return product;
}

static void check(rmk_plan *plan, const rmk_array *a, const rmk_array *b) {
  rmk_array product = product_of(plan, a, b);
  assert_product(&plan->options, a, b, &product, rmk_plan_explain(plan));
  free(product.data);
}

typedef enum { CHOSEN_RECIPE, EVERY_ARITHMETIC, EVERY_RECIPE } coverage;

static bool same_arithmetic(const poly_recipe *a, const poly_recipe *b) {
  return a->arithmetic == b->arithmetic && a->lanes == b->lanes;
}

// Puts each recipe in the place of the plan's own, with operands made for its limbs.
static void check_alternatives(rmk_plan *plan, const rmk_array *a, const rmk_array *b, coverage wanted) {
  const multiplier *own = plan->multipliers.items[0];
  poly_problem problem = own->set.problem;
  recipe_list list;
  assert_ok(planner_list(plan->engine, &problem, plan->options.method, &list));
  for (size_t i = 0; i < list.count; i++) {
    size_t first = 0;
    while (!same_arithmetic(&list.items[first], &list.items[i]))
      first++;
    if (first < i && wanted == EVERY_ARITHMETIC)
      continue;
    lru_clear(&plan->multipliers);
    multiplier *forced;
    assert_ok(multiplier_create_checked(plan->engine, &problem, &list.items[i], &forced));
    assert_non_null(forced);
    forced->reason = "forced";
    lru_add(&plan->multipliers, forced);
    fill_patterns(a, &plan->options, 0, MAX(list.items[i].limb_bits, 2));
    fill_patterns(b, &plan->options, 1, MAX(list.items[i].limb_bits, 2));
    check(plan, a, b);
    assert_non_null(strstr(rmk_plan_explain(plan), "forced"));
  }
}

static void run_trial(const char *profile, const rmk_plan_options *options, rmk_array a, rmk_array b,
                      coverage wanted) {
  rmk_plan *plan;
  assert_ok(rmk_plan_create(engine_for(profile), options, &plan));
  a = patterned(a, options, 0);
  b = patterned(b, options, 1);
  check(plan, &a, &b);
  if (options->method != RMK_METHOD_AUTO)
    assert_int_equal(rmk_plan_method(plan), options->method);
  if (wanted != CHOSEN_RECIPE)
    check_alternatives(plan, &a, &b, wanted);
  snprintf(latest_recipe, sizeof latest_recipe, "%s", rmk_plan_explain(plan));
  free(a.data);
  free(b.data);
  rmk_plan_destroy(plan);
}

void try_product(const char *profile, rmk_plan_options options, rmk_array a, rmk_array b) {
  run_trial(profile, &options, a, b, CHOSEN_RECIPE);
}

void try_every_arithmetic(const char *profile, rmk_plan_options options, rmk_array a, rmk_array b) {
  options.method = RMK_METHOD_FUSED;
  run_trial(profile, &options, a, b, EVERY_ARITHMETIC);
}

void try_every_recipe(const char *profile, rmk_plan_options options, rmk_array a, rmk_array b) {
  run_trial(profile, &options, a, b, EVERY_RECIPE);
}
