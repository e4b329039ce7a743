// A file as an array that the library can read a piece at a time.
#ifndef ARRAYS_ARRAY_INPUT_H
#define ARRAYS_ARRAY_INPUT_H

#include "arrays/floats.h"
#include "arrays/npy.h"
#include "arrays/text/array.h"
#include <limits.h>

// It may not move while it is open.
typedef struct {
  rmk_array array;
  rmk_stream stream;
  char path[PATH_MAX]; // without the name of an array in it
  input_file file;
  npy_header header;
  bool is_text;
  text_array text;            // its notes outlast its conversion
  void *parsed;               // the elements of text, once it is converted
  size_t skipped;             // bytes of the file's array that come before `array`
  bool is_factor;             // it goes into a product of floats, and so is searched for hazards
  float_hazards hazards;      // in what has been read so far
  char failure[MESSAGE_SIZE]; // the cause, when the stream fails
} array_input;

// A .npy or .npz file, known by its content, or FILE.npz:NAME; or else text, unless `text` is NULL. It must
// not be the `output`. Close it whether or not it opened.
rmk_status array_input_open(const char *name, const char *output, const text_options *text,
                            array_input *input);
// Readies polynomials for a plan. Text has no elements until then: see text_array_convert(). Floats are read
// as integers if there is a modulus.
rmk_status array_input_convert(array_input *input, const rmk_plan_options *plan, size_t components);
// The number of lines, for text that is a plain list of them with no outer axes; otherwise 0.
static inline size_t array_input_lines(const array_input *input) {
  return input->is_text && input->text.table.rank == 2 ? input->text.table.shape[0] : 0;
}
void array_input_close(array_input *input);

#endif
