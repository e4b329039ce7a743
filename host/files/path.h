// Paths, and what is at them.
#ifndef FILES_PATH_H
#define FILES_PATH_H

#include "base/base.h"
#include <errno.h>
#include <string.h>
#include <sys/types.h>

#define STANDARD_STREAM "-"
#define SYSTEM_FAIL(verb, path) FAIL(RMK_ERROR_IO, "cannot %s %s: %s", verb, path, strerror(errno))

// Read and write for everyone, which the umask then narrows.
#define USUAL_FILE_MODE 0666

static inline bool path_is_standard_stream(const char *path) { return strcmp(path, STANDARD_STREAM) == 0; }

// Fails when writing `output` would replace `input`.
rmk_status file_check_distinct(const char *input, const char *output);

bool file_is_regular(const char *path);
bool file_is_folder(const char *path);
// False if there is no such file.
bool file_is_empty(const char *path);
// The mode for a copy of a file: as private as the file, but its owner may read and write it.
mode_t file_permissions(const char *path);

// Makes sure that a power cut cannot undo what was done to the names in the folder that holds `path`.
rmk_status file_sync_parent(const char *path);

// Whether one sync of a folder serves both.
bool paths_share_a_folder(const char *a, const char *b);

// Creates a folder, durably, unless it exists. It gets the mode of the folder `model`, though its owner may
// always use it; with NULL, the usual mode.
rmk_status file_make_folder(const char *path, const char *model);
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
