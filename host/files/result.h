// Commits the result of a computation, such as an array or a plot, without losing a file that somebody else
// made. A result is stamped with its size and time, in an extended attribute: hashing gigabytes would take
// too long.
#ifndef FILES_RESULT_H
#define FILES_RESULT_H

#include "files/output.h"

// Unless forced, this replaces only a file that is empty, holds the same bytes, or is a result that has not
// changed since it was written.
rmk_status result_commit(output_file *file, bool force);

// All of that but the commit itself, for a run that commits many files together.
rmk_status result_approve(output_file *file, bool force);

// Whether there is a result there that has not changed since it was written.
bool result_is_unchanged(const char *path);

// Opens, writes, commits and closes in one call.
rmk_status result_write(const char *path, const void *data, size_t size, bool force);

// For a result that takes long to make: fails at once if another file is in its place.
rmk_status result_check(const char *path, bool force);

#endif
