#include "files/lock.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

static rmk_status hold(tree_lock *lock, const char *folder, int kind) {
  RMK_TRY(RESERVE(lock->descriptors, lock->capacity, lock->count + 1));
  int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0)
    return RMK_OK; // it may not exist yet
  lock->descriptors[lock->count++] = descriptor;
  if (flock(descriptor, kind | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    return FAIL(RMK_ERROR_IO, "another run is writing into %s: wait for it to end, or choose another output",
                folder);
  return RMK_OK;
}

rmk_status tree_lock_take(tree_lock *lock, const char *path, bool is_exclusive) {
  for (const char *slash = strchr(path, '/'); slash && slash[1]; slash = strchr(slash + 1, '/')) {
    char above[PATH_MAX];
    int length = (int)MAX(slash - path, 1); // the root keeps its slash
    snprintf(above, sizeof above, "%.*s", length, path);
    RMK_TRY(hold(lock, above, LOCK_SH));
  }
  return hold(lock, path, is_exclusive ? LOCK_EX : LOCK_SH);
}

void tree_lock_release(tree_lock *lock) {
  while (lock->count)
    close(lock->descriptors[--lock->count]);
  free(lock->descriptors);
  *lock = (tree_lock){0};
}
