#include "poly/plan.h"

#include "poly/planner.h"
#include <stdlib.h>
#include <string.h>

#define KEPT_SHAPES 4

static rmk_status check_options(const rmk_plan_options *options) {
  if ((unsigned)options->ring > RMK_PLAIN)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no ring %d", (int)options->ring);
  if (!rmk_method_name(options->method))
    return FAIL(RMK_ERROR_ARGUMENT, "there is no method %d", (int)options->method);
  if (options->modulus_count > MAX_MODULI)
    return FAIL(RMK_ERROR_ARGUMENT, "there are %zu moduli, but the limit is %d", options->modulus_count,
                MAX_MODULI);
  if (options->modulus_count && !options->moduli)
    return FAIL(RMK_ERROR_ARGUMENT, "modulus_count is set, but moduli is NULL");
  for (size_t i = 0; i < options->modulus_count; i++)
    if (options->moduli[i] == 1)
      return FAIL(RMK_ERROR_ARGUMENT, "a modulus is 1, but must be from 2 to 2^64");
  if (MAX(options->a_bound, options->b_bound) > UINT64_C(1) << 63)
    return FAIL(RMK_ERROR_ARGUMENT, "a declared bound is above 2^63");
  return RMK_OK;
}

rmk_status rmk_plan_create(rmk_engine *engine, const rmk_plan_options *options, rmk_plan **plan) {
  if (!engine || !plan)
    return FAIL(RMK_ERROR_ARGUMENT, "engine or plan is NULL");
  *plan = NULL;
  rmk_plan_options ours;
  RMK_TRY(struct_import(&ours, sizeof ours, options));
  RMK_TRY(check_options(&ours));
  RMK_TRY(ALLOCATE(*plan, 1));
  for (size_t i = 0; i < ours.modulus_count; i++)
    (*plan)->moduli[i] = ours.moduli[i];
  ours.moduli = (*plan)->moduli;
  (*plan)->engine = engine;
  (*plan)->options = ours;
  return RMK_OK;
}

static void drop_multipliers(multiplier **link) {
  while (*link) {
    multiplier *dropped = *link;
    *link = dropped->next;
    multiplier_destroy(dropped);
  }
}

void rmk_plan_destroy(rmk_plan *plan) {
  if (!plan)
    return;
  drop_multipliers(&plan->multipliers);
  job_release_slots(plan->slots);
  free(plan);
}

rmk_status plan_multiplier(rmk_plan *plan, const problem *task, multiplier **found) {
  multiplier **link = &plan->multipliers;
  for (size_t kept = 1; *link && !problem_equals(&(*link)->set.task, task); kept++) {
    link = &(*link)->next;
    if (kept == KEPT_SHAPES * plan_residues(plan))
      drop_multipliers(link);
  }
  *found = *link;
  if (*found)
    *link = (*found)->next;
  else
    RMK_TRY(planner_choose(plan->engine, task, plan->options.method, plan->options.tune, found));
  (*found)->next = plan->multipliers;
  plan->multipliers = *found;
  return RMK_OK;
}

void rmk_plan_count_rows_from(rmk_plan *plan, size_t a_row, size_t b_row, size_t out_row) {
  if (!plan)
    return;
  plan->first_rows[0] = a_row;
  plan->first_rows[1] = b_row;
  plan->first_rows[RESULT] = out_row;
}

rmk_method rmk_plan_method(const rmk_plan *plan) { return plan ? plan->method : RMK_METHOD_AUTO; }

const char *rmk_plan_explain(const rmk_plan *plan) { return plan ? plan->explanation : ""; }
