// Where the elements of an array are in host memory: dense, with strides, or behind a pointer for each row.
#ifndef BASE_LAYOUT_H
#define BASE_LAYOUT_H

#include "base/array.h"

static inline bool layout_is_on_host(const rmk_array *array) {
  return array->place == RMK_HOST || array->place == RMK_STRIDED || array->place == RMK_ROWS;
}

// The same array as RMK_HOST, if its strides are those of a dense one; otherwise as it is.
rmk_array layout_simplified(const rmk_array *array);

// Copy whole rows of a host array to and from dense memory. `offset` and `size` are in bytes of that form.
void layout_gather(const rmk_array *array, size_t offset, size_t size, void *into);
void layout_scatter(const rmk_array *array, size_t offset, size_t size, const void *from);

// Whether the arrays share memory. May also be true of rows that interleave without sharing a byte.
bool layout_overlaps(const rmk_array *a, const rmk_array *b);
// Whether the rows that both arrays have are the same memory, element for element.
bool layout_is_same_memory(const rmk_array *a, const rmk_array *b);

#endif
