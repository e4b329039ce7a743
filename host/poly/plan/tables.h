// The tables of constants that a plan's latest calls have used, on the device.
#ifndef POLY_PLAN_TABLES_H
#define POLY_PLAN_TABLES_H

#include "poly/plan/plan.h"

void plan_start_tables(rmk_plan *plan);

// The name must say all that the contents depend on, but for the plan's options. If the table is new, `fill`
// writes its zeroed bytes. It lasts at least until the end of the call.
rmk_status plan_table(rmk_plan *plan, const char *name, size_t size,
                      void (*fill)(void *bytes, const void *context), const void *context, cl_mem *found);

// NULL if plan_table() would have to make it.
cl_mem plan_known_table(rmk_plan *plan, const char *name);

#endif
