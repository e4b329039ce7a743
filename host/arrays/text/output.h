// Arrays as text: a row on each line, or JSON's nested lists.
#ifndef ARRAYS_TEXT_OUTPUT_H
#define ARRAYS_TEXT_OUTPUT_H

#include "files/output.h"
#include <ringmark/array.h>

// Writes `count` elements of `array` from number `first` on. Numbers are parted by `separator`, or with 0, as
// JSON.
rmk_status text_write(output_file *file, char separator, const rmk_array *array, size_t first,
                      const void *elements, size_t count);
// Follows the last of those.
rmk_status text_write_end(output_file *file, char separator, const rmk_array *array);

#endif
