// Where the elements of an array are: dense, with strides, or behind a pointer for each row.
#ifndef BASE_LAYOUT_H
#define BASE_LAYOUT_H

#include "base/array.h"

static inline bool layout_is_on_host(const rmk_array *array) {
  return array->place == RMK_HOST || array->place == RMK_STRIDED || array->place == RMK_ROWS;
}

static inline bool layout_is_on_device(const rmk_array *array) {
  return array->place == RMK_DEVICE || array->place == RMK_DEVICE_VIEW;
}

// An array on the device, of either place, as a view.
rmk_device_view layout_device_view(const rmk_array *array);
bool layout_is_dense_on_device(const rmk_array *array);
// The bytes of its buffer that it reaches: from `start` up to `end`. False if it leaves every possible
// buffer.
bool layout_device_reach(const rmk_array *array, size_t *start, size_t *end);

// Whether the elements of each row of a host array follow each other; and where a row starts.
bool layout_has_dense_rows(const rmk_array *array);
char *layout_row_address(const rmk_array *array, size_t row);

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
