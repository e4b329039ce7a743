// Files as arrays that the library can read and write a piece at a time.
#ifndef ARRAYS_ARRAY_FILE_H
#define ARRAYS_ARRAY_FILE_H

#include "arrays/npy.h"
#include "arrays/text_array.h"

// Neither struct may move while it is open. `failure` keeps the cause when a stream's callback fails.
typedef struct {
  rmk_array array;
  rmk_stream stream;
  input_file file;
  npy_header header;
  bool is_text;
  text_array text; // until it is converted
  void *parsed;    // its elements
  size_t skipped;  // bytes of the file's array that come before `array`
  char failure[MESSAGE_SIZE];
} array_input;

typedef struct {
  rmk_array array;
  rmk_stream stream;
  output_file file;
  bool text;
  char failure[MESSAGE_SIZE];
} array_output;

// A .npy file, known by its content, or else polynomials as text. Close it whether or not it opened.
rmk_status array_input_open(const char *path, bool admits_text, array_input *input);
// Text has its shape but no elements until this gives it them. See text_array_convert().
rmk_status array_input_convert(array_input *input, const rmk_plan_options *ring, size_t components);
// The lines of text that is only a list of them; otherwise 0.
static inline size_t array_input_lines(const array_input *input) {
  return input->is_text && input->text.table.rank == 2 ? input->text.table.shape[0] : 0;
}
void array_input_close(array_input *input);

// The first half of the next, for a caller that opens output->file itself.
void array_output_describe(bool text, const rmk_array *shape, array_output *output);
// `shape` gives the type and shape. Commit and close output->file.
rmk_status array_output_open(const char *path, bool text, const rmk_array *shape, array_output *output);

#endif
