// A file as an array that the library can write a piece at a time, in the format that its name asks for.
#ifndef ARRAYS_ARRAY_OUTPUT_H
#define ARRAYS_ARRAY_OUTPUT_H

#include "arrays/npz.h"
#include <ringmark/array.h>

typedef enum { ARRAY_NPY, ARRAY_NPZ, ARRAY_JSON, ARRAY_CSV, ARRAY_TSV, ARRAY_TEXT } array_format;

// By the name's extension, or else `otherwise`.
array_format array_format_of(const char *path, array_format otherwise);
// Whether the name asks for a format that is known and cannot be written.
bool array_format_is_foreign(const char *path);

// It may not move while it is open.
typedef struct {
  rmk_array array;
  rmk_stream stream;
  output_file file;
  array_format format;
  npz_writer archive;
  char failure[MESSAGE_SIZE]; // the cause, when the stream fails
} array_output;

// `shape` gives the type and shape. Close the output whether or not it opened.
rmk_status array_output_open(const char *path, array_format format, const rmk_array *shape,
                             array_output *output);
// The two halves of that, for a caller that opens output->file itself between them.
void array_output_describe(array_format format, const rmk_array *shape, array_output *output);
rmk_status array_output_begin(array_output *output);

// See result_commit().
rmk_status array_output_commit(array_output *output, bool force);
void array_output_close(array_output *output);

#endif
