// Reading files.
#ifndef FILES_INPUT_H
#define FILES_INPUT_H

#include "base/bytes.h"
#include "files/descriptor.h"
#include "files/path.h"

typedef struct {
  const char *path; // as messages name it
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

#endif
