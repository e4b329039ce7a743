// Writing files so that an output is whole or absent, even after a power cut.
#ifndef FILES_OUTPUT_H
#define FILES_OUTPUT_H

#include "files/input.h"

typedef struct {
  const char *path;
  char *temporary; // NULL while the file has no name
  int descriptor;
  size_t position;    // of the next write
  bool is_stream;     // a pipe, a device, or "-" for standard output, which gets the data on commit
  bool never_replace; // set it after opening, and the commit fails if `path` exists
} output_file;

// Nothing appears under `path` until the commit. Always follow with output_close().
rmk_status output_open(const char *path, mode_t mode, output_file *file);
rmk_status output_write(output_file *file, const void *data, size_t size);
rmk_status output_commit(output_file *file);
void output_close(output_file *file);

// A commit is output_flush(), output_place() and file_sync_parent(). Several files are quicker if all take
// each step in turn, and if each has first been told to start its flush.
void output_start_flush(const output_file *file);
rmk_status output_flush(output_file *file);
rmk_status output_place(output_file *file);

// For an output that several processes write. One opens it under a temporary name, which also clears away
// what a dead job left of it; the others join by that name. All flush, and then the first commits.
rmk_status output_open_named(const char *path, output_file *file);
rmk_status output_join(const char *path, const char *temporary, output_file *file);

#endif
