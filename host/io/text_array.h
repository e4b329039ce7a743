// Polynomials as text, one a line.
#ifndef IO_TEXT_ARRAY_H
#define IO_TEXT_ARRAY_H

#include "io/output.h"
#include <ringmark/poly.h>

// Gives a host array, whose data is to free(). `text` is changed in place. With several moduli, lines take
// them in turn. Integers that no 64-bit type can hold are reduced by theirs.
rmk_status text_array_parse(const char *path, bytes *text, const rmk_plan_options *ring, rmk_array *array);

// Writes `count` elements that make whole rows of `array`.
rmk_status text_array_write(output_file *file, const rmk_array *array, const void *elements, size_t count);

#endif
