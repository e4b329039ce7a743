#include "device/table.h"

#include <stdlib.h>
#include <string.h>

static shared_table *find_table(const rmk_engine *engine, const char *name) {
  shared_table *table = engine->tables;
  while (table && strcmp(table->name, name) != 0)
    table = table->next;
  return table;
}

rmk_status table_acquire(rmk_engine *engine, const char *name, size_t size,
                         void (*fill)(void *bytes, const void *context), const void *context,
                         shared_table **table) {
  *table = find_table(engine, name);
  if (*table) {
    (*table)->users++;
    return RMK_OK;
  }
  shared_table *made;
  RMK_TRY(ALLOCATE(made, 1));
  *made = (shared_table){.next = engine->tables, .users = 1};
  append(made->name, sizeof made->name, "%s", name);
  engine->tables = made;
  rmk_status status = buffer_compose(engine, &made->contents, size, fill, context);
  if (status == RMK_OK)
    *table = made;
  else
    table_release(engine, made);
  return status;
}

void table_release(rmk_engine *engine, shared_table *table) {
  if (!table)
    return;
  table->users--;
  if (table->users)
    return;
  shared_table **link = &engine->tables;
  while (*link != table)
    link = &(*link)->next;
  *link = table->next;
  buffer_release(&table->contents);
  free(table);
}
