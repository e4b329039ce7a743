// NumPy's .npz files, which are zip archives of .npy files.
#ifndef ARRAYS_NPZ_H
#define ARRAYS_NPZ_H

#include "files/output.h"

#define NPZ_MAGIC "PK\3\4"

// Replaces the archive with an unnamed copy of one array's file. `name` may be NULL if it holds no other.
rmk_status npz_extract(input_file *file, const char *name);

// An archive whose one array is named arr_0, as numpy.savez names it. Always follow with npz_close().
typedef struct {
  void *archive;
  output_file *file;
  size_t end;        // of what has been written, since minizip seeks back
  rmk_status status; // of the first write that failed
} npz_writer;

rmk_status npz_open(output_file *file, npz_writer *writer);
rmk_status npz_write(npz_writer *writer, const void *data, size_t size);
rmk_status npz_close(npz_writer *writer);

#endif
