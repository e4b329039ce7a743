// Checks on floats as they are read: that they are exact integers, or that a transform will not lose them.
#ifndef ARRAYS_FLOATS_H
#define ARRAYS_FLOATS_H

#include "base/base.h"
#include <ringmark/array.h>

// Turns whole rows of `array`'s floats, in place, into signed integers of the same width. `first_row` is for
// messages.
rmk_status floats_to_integers(const char *path, const rmk_array *array, size_t first_row, void *rows,
                              size_t size);

// The first row with each hazard, counted from 1; or 0 if there is none.
typedef struct {
  size_t not_finite;
  size_t drowning; // many of its coefficients are so small beside its largest that rounding loses them
} float_hazards;

void floats_find_hazards(const rmk_array *array, size_t first_row, const void *rows, size_t size,
                         float_hazards *found);

#endif
