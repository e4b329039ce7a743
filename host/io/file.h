// Reading files, and writing them so that an output is whole or absent.
#ifndef IO_FILE_H
#define IO_FILE_H

#include "base/base.h"
#include <sys/types.h>

#define STANDARD_STREAM "-"

typedef struct {
  unsigned char *data; // to free(); a zero byte follows the last when it comes from a file
  size_t size, capacity;
} bytes;

rmk_status bytes_append(bytes *to, const void *data, size_t size);
void bytes_free(bytes *content);

typedef struct {
  const char *path;
  int descriptor;
  size_t size;
} input_file;

// A pipe, or "-" for standard input, is first copied to a temporary file, so every input can seek.
rmk_status input_open(const char *path, input_file *file);
rmk_status input_read(const input_file *file, size_t offset, size_t size, void *into);
rmk_status input_read_all(const input_file *file, bytes *content);
void input_close(input_file *file);

// Reads a whole file of at most `limit` bytes. `kind` names what it should be, such as "a key file".
rmk_status file_read(const char *path, size_t limit, const char *kind, bytes *content);

typedef struct {
  const char *path;
  char *temporary; // NULL while the file has no name
  int descriptor;
  bool is_stream; // a pipe, a device, or "-" for standard output, which gets the data on commit
  bool never_replace;
} output_file;

// Nothing appears under `path` until the commit. Always follow with output_close().
rmk_status output_open(const char *path, mode_t mode, output_file *file);
rmk_status output_write(output_file *file, const void *data, size_t size);
rmk_status output_commit(output_file *file);
void output_close(output_file *file);

rmk_status file_write(const char *path, const bytes *content);

// Fails when writing `output` would replace `input`.
rmk_status file_check_distinct(const char *input, const char *output);

bool file_is_regular(const char *path);
// Those of an existing file, for a copy that is to be as private but that its owner may write.
mode_t file_permissions(const char *path);

// Creates the folders above a path.
rmk_status file_make_parents(const char *path);

bool path_has_extension(const char *path, const char *extension);
// "folder/name", to free().
rmk_status path_join(const char *folder, const char *name, char **joined);

#endif
