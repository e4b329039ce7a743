// The inside of a plan.
#ifndef POLY_PLAN_H
#define POLY_PLAN_H

#include "base/size_limits.h"
#include "poly/job.h"
#include "poly/multiplier.h"

struct rmk_plan {
  rmk_engine *engine;
  rmk_plan_options options;
  uint64_t moduli[MAX_MODULI];
  multiplier *multipliers; // the latest used first
  job_slot slots[JOB_SLOTS];
  size_t first_rows[ARRAYS]; // that messages count from
  rmk_method method;
  char explanation[512];
};

// Without a modulus there is still one multiplier.
static inline size_t plan_residues(const rmk_plan *plan) { return MAX(plan->options.modulus_count, 1); }

// The multiplier for a problem, built if it is not among the plan's latest.
rmk_status plan_multiplier(rmk_plan *plan, const problem *task, multiplier **found);

#endif
