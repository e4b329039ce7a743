#include "poly/methods/recipe_check.h"

#include "base/array.h"
#include "device/probes.h"
#include "device/verdict.h"
#include <stdlib.h>
#include <string.h>

#define RESULT_ROWS 2 // the most that a row of operands gives, as in a key switch

typedef struct {
  known_answer known;
  buffer rows[3], violations;
  void *result;
} trial_memory;

static rmk_status run_and_compare(rmk_engine *engine, const recipe_trial *trial, trial_memory *held,
                                  bool *passes) {
  const poly_problem *problem = &trial->set->problem;
  const size_t lengths[] = {problem->lengths[0], problem->lengths[1], problem->out_length};
  RMK_TRY(known_answer_make(problem, trial->by, &held->known));
  size_t size = held->known.sizes[ANSWER];
  for (int side = 0; side < 2; side++)
    RMK_TRY(buffer_upload(engine, &held->rows[side], held->known.rows[side], held->known.sizes[side]));
  RMK_TRY(buffer_fill(engine, &held->rows[ANSWER], 0, RESULT_ROWS * size));
  RMK_TRY(buffer_fill(engine, &held->violations, 0xff, VIOLATION_ENTRIES * sizeof(cl_uint)));
  device_rows rows[3];
  for (int i = 0; i <= ANSWER; i++) {
    cl_uint length = (cl_uint)lengths[i];
    // With a stride of 0, every row of an operand is the same one.
    rows[i] = (device_rows){held->rows[i].memory, {.stride = i == ANSWER ? length : 0, .length = length}};
  }
  RMK_TRY(trial->run(trial->owner, rows, held->violations.memory));
  held->result = allocate(size, 1);
  if (!held->result)
    return RMK_ERROR_MEMORY;
  RMK_TRY(buffer_download(engine, &held->rows[ANSWER], 0, held->result, size));
  *passes = memcmp(held->result, held->known.rows[ANSWER], size) == 0;
  return RMK_OK;
}

static rmk_status try_recipe(rmk_engine *engine, const void *trial, bool *passes) {
  trial_memory held = {0};
  rmk_status status = run_and_compare(engine, trial, &held, passes);
  known_answer_release(&held.known);
  for (int i = 0; i <= ANSWER; i++)
    buffer_release(&held.rows[i]);
  buffer_release(&held.violations);
  free(held.result);
  return status;
}

rmk_status recipe_check(const recipe_trial *trial, bool *passes) {
  const kernel_set *set = trial->set;
  const poly_problem *problem = &set->problem;
  *passes = true;
  // With floats only clFFT's transforms could go wrong, and they have their own check.
  if (!type_is_integer(problem->out_type))
    return RMK_OK;
  if (set->recipe.arithmetic && set->recipe.arithmetic->uses_doubles)
    RMK_TRY(probe_fuses_doubles(set->engine, passes));
  if (!*passes)
    return RMK_OK;
  char fault[300] = "gives wrong answers by ";
  recipe_describe(&set->recipe, fault, sizeof fault);
  // The cache keeps the verdict under this name, so it has all that could make the kernels behave
  // differently.
  char name[sizeof fault + DEFINES_SIZE + 100] = "";
  append(name, sizeof name, "%s %s%s %d %d%d %u %u %u %u", fault, set->kernels.file, set->kernels.defines,
         problem->ring, problem->is_shared[0], problem->is_shared[1], bit_length(problem->out_length),
         bit_length(problem->modulus), bit_length(known_answer_magnitude(problem, 0)),
         bit_length(known_answer_magnitude(problem, 1)));
  driver_test test = {.name = name, .fault = fault, .run = try_recipe, .context = trial};
  return verdict_find(set->engine, &test, passes);
}

rmk_status recipe_check_give_up(const rmk_engine *engine, const char *what) {
  return FAIL(RMK_ERROR_DEVICE,
              "the driver of %s is not exact in any way that %s can take. " TRY_ANOTHER_DRIVER,
              engine->info.name, what);
}
