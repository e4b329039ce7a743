// Keeps two runs from writing into one tree. A run takes shared locks on the folders above its outputs, and
// one that fills a whole folder takes an exclusive lock on that. The locks are on the folders themselves, so
// they leave no file behind and end with their process.
#ifndef FILES_LOCK_H
#define FILES_LOCK_H

#include "files/path.h"

// Starts zeroed.
typedef struct {
  int *descriptors;
  size_t count, capacity;
} tree_lock;

// `path` is absolute, with no links in it; its last parts need not exist. Fails if another run is in the way,
// but not if the file system has no such locks. Always follow with tree_lock_release().
rmk_status tree_lock_take(tree_lock *lock, const char *path, bool is_exclusive);
void tree_lock_release(tree_lock *lock);

#endif
