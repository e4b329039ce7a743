#include "poly/plan/planner.h"

#include "base/array.h"
#include "device/cache.h"
#include "poly/methods/methods.h"
#include "poly/methods/recipe_check.h"
#include "poly/plan/tuner.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DESCRIPTION_SIZE 200 // holds any text of recipe_describe()

// What proposes and runs the exact recipes of each method.
static const method *const exact_methods[] = {
    [RMK_METHOD_FUSED] = &method_fused,  [RMK_METHOD_TWIST] = &method_clfft,
    [RMK_METHOD_DOUBLE] = &method_clfft, [RMK_METHOD_FOLD] = &method_clfft,
    [RMK_METHOD_FFT] = &method_clfft,    [RMK_METHOD_TOEPLITZ] = &method_toeplitz,
};

rmk_status planner_list(const rmk_engine *engine, const poly_problem *problem, rmk_method wanted,
                        recipe_list *list) {
  // The methods double and fold do the work of twist at four times its length.
  static const rmk_method contenders[] = {RMK_METHOD_FUSED, RMK_METHOD_TOEPLITZ, RMK_METHOD_TWIST,
                                          RMK_METHOD_FFT};
  bool exact = type_is_integer(problem->out_type);
  list->count = 0;
  if (problem->root && wanted != RMK_METHOD_AUTO && wanted != RMK_METHOD_FUSED)
    return FAIL(RMK_ERROR_UNSUPPORTED, "the method %s knows no NTT form; only fused does",
                rmk_method_name(wanted));
  if (wanted == RMK_METHOD_AUTO && exact && !problem->root) {
    // Fused has a recipe for everything; the rest may decline.
    for (size_t i = 0; i < COUNT_OF(contenders); i++)
      (void)exact_methods[contenders[i]]->propose(engine, problem, contenders[i], list);
  } else {
    if (wanted == RMK_METHOD_AUTO)
      wanted = exact ? RMK_METHOD_FUSED : RMK_METHOD_FFT;
    const method *proposer = exact ? exact_methods[wanted] : &method_floats;
    rmk_status status = proposer->propose(engine, problem, wanted, list);
    if (status != RMK_OK)
      return FAIL(status, "the method %s cannot do this product: %s", rmk_method_name(wanted),
                  rmk_error_message());
  }
  recipe_sort(list);
  return RMK_OK;
}

// Problems and devices that agree in all of this share a timing.
static cache_key timing_key(const rmk_engine *engine, const poly_problem *problem, rmk_method wanted) {
  char text[256];
  snprintf(text, sizeof text, "%d %d %llu %d %d %d %zu %zu %zu %a %a %d%d%d%d, %d %d%d %u", wanted,
           problem->ring, (unsigned long long)problem->modulus, problem->types[0], problem->types[1],
           problem->out_type, problem->lengths[0], problem->lengths[1], problem->terms,
           problem_magnitude(problem, 0), problem_magnitude(problem, 1), problem->in_ntt_form[0],
           problem->in_ntt_form[1], problem->out_in_ntt_form, problem->is_shared[0] || problem->is_shared[1],
           engine->info.has_doubles, engine->traits.gpu_shape, engine->traits.has_slow_doubles,
           engine->traits.lanes);
  const rmk_device_info *info = &engine->info;
  return cache_key_of(
      (const char *[]){"fastest", RMK_VERSION, info->name, info->platform, info->driver, text, NULL});
}

// The cache holds a recipe's description, which can only pick from the recipes that are known to be exact.
static bool recall(cache_key key, const recipe_list *list, size_t *fastest) {
  size_t size;
  char *remembered = cache_load(key, &size);
  bool found = false;
  for (size_t i = 0; remembered && !found && i < list->count; i++) {
    char text[DESCRIPTION_SIZE] = "";
    recipe_describe(&list->items[i], text, sizeof text);
    found = size == strlen(text) && memcmp(text, remembered, size) == 0;
    if (found)
      *fastest = i;
  }
  free(remembered);
  return found;
}

static void remember(cache_key key, const poly_recipe *recipe) {
  char text[DESCRIPTION_SIZE] = "";
  recipe_describe(recipe, text, sizeof text);
  cache_store(key, text, strlen(text));
}

rmk_status planner_choose(rmk_engine *engine, const poly_problem *problem, rmk_method wanted, bool tune,
                          multiplier **chosen) {
  recipe_list list;
  RMK_TRY(planner_list(engine, problem, wanted, &list));
  size_t best = 0;
  const char *reason = "the cheapest exact way by estimate";
  cache_key key = timing_key(engine, problem, wanted);
  if (list.count == 1) {
    reason = "the method's only way";
  } else if (recall(key, &list, &best)) {
    reason = "the fastest exact way when last timed";
  } else if (tune) {
    RMK_TRY(tuner_find_fastest(engine, problem, &list, &best));
    remember(key, &list.items[best]);
    reason = "the fastest exact way, timed just now";
  }
  RMK_TRY(multiplier_create_checked(engine, problem, &list.items[best], chosen));
  for (size_t i = 0; !*chosen && i < list.count; i++) {
    RMK_TRY(multiplier_create_checked(engine, problem, &list.items[i], chosen));
    reason = "the cheapest way that the driver gets right";
  }
  if (!*chosen)
    return recipe_check_give_up(engine, wanted == RMK_METHOD_AUTO ? "this product" : "the method");
  (*chosen)->reason = reason;
  return RMK_OK;
}
