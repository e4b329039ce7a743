// No recipe is trusted on a driver until its kernels have given a known answer there.
#ifndef POLY_METHODS_RECIPE_CHECK_H
#define POLY_METHODS_RECIPE_CHECK_H

#include "poly/math/known_answer.h"
#include "poly/methods/kernel_set.h"

// Enqueues the kernels for one row of each operand. Every row of an operand is that one, and the result has
// room for two.
typedef rmk_status (*row_runner)(void *owner, const device_rows rows[3], cl_mem violations);

typedef struct {
  const kernel_set *set;
  known_factor by;
  row_runner run;
  void *owner;
} recipe_trial;

// One verdict serves all problems that share their kernels and the sizes of their numbers.
rmk_status recipe_check(const recipe_trial *trial, bool *passes);

// The error for a problem that every recipe has failed.
rmk_status recipe_check_give_up(const rmk_engine *engine, const char *what);

#endif
