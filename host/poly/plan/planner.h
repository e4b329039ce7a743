// Choosing among the exact recipes for a problem.
#ifndef POLY_PLAN_PLANNER_H
#define POLY_PLAN_PLANNER_H

#include "poly/methods/multiplier.h"

// Every recipe of `wanted`, or of every method for RMK_METHOD_AUTO, by estimated cost. Never an empty list.
rmk_status planner_list(const rmk_engine *engine, const poly_problem *problem, rmk_method wanted,
                        recipe_list *list);

// Builds the recipe that timing has shown to be fastest, or else the one estimated to be. With `tune`,
// times them first if nothing is remembered.
rmk_status planner_choose(rmk_engine *engine, const poly_problem *problem, rmk_method wanted, bool tune,
                          multiplier **chosen);

#endif
