// Polynomials as text, from the file's bytes to an array.
#ifndef ARRAYS_TEXT_ARRAY_H
#define ARRAYS_TEXT_ARRAY_H

#include "arrays/text/table.h"
#include "base/bytes.h"
#include <ringmark/poly.h>

typedef struct {
  bytes source;
  text_table table;
} text_array;

// Finds the coefficients in `source`, which is changed in place. Free the text whether or not this succeeds.
rmk_status text_array_parse(const char *path, const text_options *options, text_array *text);
void text_array_free(text_array *text);

// Who says what N is.
typedef enum { LENGTH_OF_OPERANDS, LENGTH_OF_PRESET, LENGTH_OF_OPTION } length_source;
// Pads the rows with zeros to `length`, or refuses if zeros may not be what is missing.
rmk_status text_array_pad(text_array *text, size_t length, length_source source, rmk_form form);

// Gives a host array, whose data is to free(). Lines take the moduli of the plan's level in turn, and then a
// ciphertext's components, if there is more than one. Integers that no 64-bit type can hold are reduced.
rmk_status text_array_convert(text_array *text, const rmk_plan_options *plan, size_t components,
                              rmk_array *array);

#endif
