#include "files/walk.h"

#include "files/path.h"
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct walk_level {
  struct walk_level *parent;
  char path[PATH_MAX];
  struct stat identity;
  struct dirent **names;
  int count, next;
} walk_level;

static int is_child(const struct dirent *entry) {
  return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static int compare_names(const struct dirent **a, const struct dirent **b) {
  return strcmp((*a)->d_name, (*b)->d_name);
}

static bool are_same(const struct stat *a, const struct stat *b) {
  return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static rmk_status enter(walk *state, const char *path, const struct stat *identity) {
  struct stat excluded;
  bool is_root = !state->level;
  if (!is_root && state->excluded && stat(state->excluded, &excluded) == 0 && are_same(&excluded, identity))
    return RMK_OK;
  for (const walk_level *above = state->level; above; above = above->parent)
    if (are_same(&above->identity, identity))
      return FAIL(SKIPPED, "a link back to %s, which would loop", above->path);
  walk_level *level;
  RMK_TRY(ALLOCATE(level, 1));
  *level = (walk_level){.parent = state->level, .identity = *identity};
  append(level->path, sizeof level->path, "%s%s", path, path[strlen(path) - 1] == '/' ? "" : "/");
  level->count = scandir(path, &level->names, is_child, compare_names);
  if (level->count < 0) {
    error_set("cannot list the folder: %s", strerror(errno));
    free(level);
    return RMK_ERROR_IO;
  }
  if (is_root)
    state->root_length = strlen(level->path);
  state->level = level;
  return RMK_OK;
}

static void leave(walk *state) {
  walk_level *level = state->level;
  state->level = level->parent;
  while (level->count)
    free(level->names[--level->count]);
  free(level->names);
  free(level);
}

// Whether the entry is one to report, and not a folder that was entered.
static bool examine(walk *state, const char *folder, const char *name, walk_entry *entry) {
  struct stat info;
  entry->relative = state->level ? state->root_length : 0;
  entry->status = RMK_OK;
  if (snprintf(entry->path, sizeof entry->path, "%s%s", folder, name) >= PATH_MAX - 1) {
    entry->status = FAIL(RMK_ERROR_IO, "the path is too long");
  } else if (stat(entry->path, &info) != 0) {
    if (state->level && (errno == ELOOP || errno == ENOENT))
      entry->status = FAIL(SKIPPED, "a link that %s", errno == ELOOP ? "loops" : "leads nowhere");
    else if (strcmp(entry->path, STANDARD_STREAM) != 0)
      entry->status = FAIL(RMK_ERROR_IO, "cannot read it: %s", strerror(errno));
  } else if (S_ISDIR(info.st_mode)) {
    entry->status = enter(state, entry->path, &info);
    return entry->status != RMK_OK;
  } else if (state->level && !S_ISREG(info.st_mode)) {
    entry->status = FAIL(SKIPPED, "not a regular file");
  }
  return true;
}

bool walk_next(walk *state, walk_entry *entry) {
  while (state->level || state->root_count) {
    walk_level *level = state->level;
    if (!level) {
      state->root_count--;
      if (examine(state, "", *state->roots++, entry))
        return true;
    } else if (level->next == level->count) {
      leave(state);
    } else if (examine(state, level->path, level->names[level->next++]->d_name, entry)) {
      return true;
    }
  }
  return false;
}

void walk_end(walk *state) {
  while (state->level)
    leave(state);
}
