// Files as arrays that the library can read and write a piece at a time.
#ifndef IO_ARRAY_FILE_H
#define IO_ARRAY_FILE_H

#include "io/npy.h"
#include <ringmark/poly.h>

// Neither struct may move while it is open. `failure` keeps the cause when a stream's callback fails.
typedef struct {
  rmk_array array;
  rmk_stream stream;
  input_file file;
  npy_header header;
  void *parsed;   // the elements of a text file
  size_t skipped; // bytes of the file's array that come before `array`
  char failure[MESSAGE_SIZE];
} array_input;

typedef struct {
  rmk_array array;
  rmk_stream stream;
  output_file file;
  bool text;
  char failure[MESSAGE_SIZE];
} array_output;

// A .npy file, known by its content, or else polynomials as text. A NULL `ring` admits only .npy.
// Close both kinds whether or not they opened.
rmk_status array_input_open(const char *path, const rmk_plan_options *ring, array_input *input);
void array_input_close(array_input *input);

// The first half of the next, for a caller that opens output->file itself.
void array_output_describe(bool text, const rmk_array *shape, array_output *output);
// `shape` gives the type and shape. Commit and close output->file.
rmk_status array_output_open(const char *path, bool text, const rmk_array *shape, array_output *output);

#endif
