// Paths, and what is at them.
#ifndef FILES_PATH_H
#define FILES_PATH_H

#include "base/base.h"
#include <sys/types.h>

// Fails when writing `output` would replace `input`.
rmk_status file_check_distinct(const char *input, const char *output);

bool file_is_regular(const char *path);
bool file_is_empty(const char *path);
// Those of an existing file, for a copy that is to be as private but that its owner may write.
mode_t file_permissions(const char *path);

// Creates the folders above a path.
rmk_status file_make_parents(const char *path);

// What follows the last dot in the file's name, or NULL.
const char *path_extension(const char *path);
bool path_has_extension(const char *path, const char *extension);
// "folder/name", to free().
rmk_status path_join(const char *folder, const char *name, char **joined);

// A sibling of `path` with the given name, to free().
rmk_status path_beside(const char *path, const char *name, char **sibling);

#endif
