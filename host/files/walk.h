// Goes through files and directory trees in the order of their names' bytes, following links. It holds only
// the names of the folders that it is in.
#ifndef FILES_WALK_H
#define FILES_WALK_H

#include "base/base.h"
#include <limits.h>

typedef struct {
  char path[PATH_MAX];
  size_t relative;   // where the part below the root starts; 0 for a root that is itself a file
  rmk_status status; // SKIPPED for what is passed over; the cause is in rmk_error_message()
} walk_entry;

// Set the first three, and zero the rest.
typedef struct {
  const char *const *roots;
  size_t root_count;
  const char *excluded; // a folder to leave out, which need not exist yet; or NULL
  struct walk_level *level;
  size_t root_length;
} walk;

// False at the end.
bool walk_next(walk *state, walk_entry *entry);
void walk_end(walk *state);

#endif
