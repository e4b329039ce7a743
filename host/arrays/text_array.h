// Polynomials as text, one a line.
#ifndef ARRAYS_TEXT_ARRAY_H
#define ARRAYS_TEXT_ARRAY_H

#include "arrays/text_table.h"
#include "files/output.h"
#include <ringmark/poly.h>

typedef struct {
  bytes source;
  text_table table;
} text_array;

// Finds the fields of `source`, which is changed in place. Free the text whether or not this succeeds.
rmk_status text_array_parse(const char *path, text_array *text);
void text_array_free(text_array *text);

// Gives a host array, whose data is to free(). Lines take the moduli of the ring's level in turn, and then a
// ciphertext's components, if there is more than one. Integers that no 64-bit type can hold are reduced.
rmk_status text_array_convert(const char *path, const text_array *text, const rmk_plan_options *ring,
                              size_t components, rmk_array *array);

// Writes `count` elements that make whole rows of `array`.
rmk_status text_array_write(output_file *file, const rmk_array *array, const void *elements, size_t count);

#endif
