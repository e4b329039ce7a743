#include "poly/plan/tables.h"

#include <stdlib.h>
#include <string.h>

// For each modulus, and so for each level of a chain. It is more than any call uses.
#define KEPT_TABLES 12
_Static_assert(KEPT_TABLES *MAX_MODULI <= MAX_LRU_ITEMS, "the list has room");

typedef struct {
  char name[TABLE_NAME_SIZE];
  buffer contents;
} kept_table;

static bool has_name(const void *item, const void *name) {
  return strcmp(((const kept_table *)item)->name, name) == 0;
}

static void destroy_table(void *item) {
  buffer_release(&((kept_table *)item)->contents);
  free(item);
}

void plan_start_tables(rmk_plan *plan) {
  plan->tables.capacity = KEPT_TABLES * plan_residues(plan);
  plan->tables.matches = has_name;
  plan->tables.destroy = destroy_table;
}

cl_mem plan_known_table(rmk_plan *plan, const char *name) {
  const kept_table *table = lru_find(&plan->tables, name);
  return table ? table->contents.memory : NULL;
}

rmk_status plan_table(rmk_plan *plan, const char *name, size_t size,
                      void (*fill)(void *bytes, const void *context), const void *context, cl_mem *found) {
  *found = plan_known_table(plan, name);
  if (*found)
    return RMK_OK;
  kept_table *made;
  RMK_TRY(ALLOCATE(made, 1));
  append(made->name, sizeof made->name, "%s", name);
  rmk_status status = buffer_compose(plan->engine, &made->contents, size, fill, context);
  if (status != RMK_OK) {
    destroy_table(made);
    return status;
  }
  lru_add(&plan->tables, made);
  *found = made->contents.memory;
  return RMK_OK;
}
