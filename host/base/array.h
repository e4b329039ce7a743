// Facts about element types and shapes.
#ifndef BASE_ARRAY_H
#define BASE_ARRAY_H

#include "base/base.h"
#include <ringmark/array.h>

// These rely on the numbering of rmk_type: integers, floats, complex numbers. Each signed integer type is
// odd, and its unsigned one comes next.
static inline bool type_is_integer(rmk_type type) { return type <= RMK_UINT64; }
static inline bool type_is_unsigned(rmk_type type) { return type_is_integer(type) && type % 2 == 0; }
static inline rmk_type type_as_unsigned(rmk_type integer) { return (rmk_type)(integer + integer % 2); }
static inline bool type_is_complex(rmk_type type) { return type >= RMK_COMPLEX64; }
static inline bool type_is_single(rmk_type type) { return type == RMK_FLOAT32 || type == RMK_COMPLEX64; }

// The largest value of an integer type.
static inline uint64_t type_largest(rmk_type type) {
  size_t size = MIN(MAX(rmk_type_size(type), 1), sizeof(uint64_t)); // keeps the shift defined for any type
  uint64_t all_ones = UINT64_MAX >> (64 - 8 * size);
  return type_is_unsigned(type) ? all_ones : all_ones / 2;
}

// NumPy's name, such as "uint32".
const char *type_name(rmk_type type);
// The OpenCL type of an element, or of each part of a complex one.
const char *type_kernel_name(rmk_type type);

// The elements in a row, which runs along the last axis.
static inline size_t array_length(const rmk_array *array) { return array->shape[array->rank - 1]; }
// The extent of the axis `depth` places before the last; a missing axis has 1.
static inline size_t array_extent(const rmk_array *array, size_t depth) {
  return depth < array->rank ? array->shape[array->rank - 1 - depth] : 1;
}
size_t array_rows(const rmk_array *array);
bool array_same_shape(const rmk_array *a, const rmk_array *b);

// `name` is the array's name in messages. The first looks at the type and shape, the second also at the data.
rmk_status array_check_shape(const rmk_array *array, const char *name);
rmk_status array_check(const rmk_array *array, const char *name, bool is_output);
static inline rmk_status array_check_input(const rmk_array *array, const char *name) {
  return array_check(array, name, false);
}
static inline rmk_status array_check_output(const rmk_array *array, const char *name) {
  return array_check(array, name, true);
}

// A shape as NumPy prints it. The text lives until the end of the calling statement.
typedef struct {
  char text[24 * RMK_MAX_RANK]; // an extent has up to 20 digits, and then its punctuation
} shape_text;
shape_text array_shape_text(const rmk_array *array);

#endif
