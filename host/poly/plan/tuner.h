// Times recipes against each other.
#ifndef POLY_PLAN_TUNER_H
#define POLY_PLAN_TUNER_H

#include "poly/math/recipe.h"

// Times the plausible recipes of a list, which is in order of estimated cost, on this device.
rmk_status tuner_find_fastest(rmk_engine *engine, const poly_problem *problem, const recipe_list *list,
                              size_t *fastest);

#endif
