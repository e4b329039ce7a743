// Tables on the device that are costly to make, and so are shared by all on an engine who need the same one.
#ifndef DEVICE_TABLE_H
#define DEVICE_TABLE_H

#include "device/buffer.h"

#define TABLE_NAME_SIZE 256

typedef struct shared_table {
  struct shared_table *next;
  char name[TABLE_NAME_SIZE];
  size_t users;
  buffer contents;
} shared_table;

// The name must say all that the contents depend on. If the table is new, `fill` writes its zeroed bytes.
rmk_status table_acquire(rmk_engine *engine, const char *name, size_t size,
                         void (*fill)(void *bytes, const void *context), const void *context,
                         shared_table **table);
// Accepts NULL.
void table_release(rmk_engine *engine, shared_table *table);

#endif
