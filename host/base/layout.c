#include "base/layout.h"

#include <stdlib.h>
#include <string.h>

static size_t row_size(const rmk_array *array) { return array_length(array) * rmk_type_size(array->type); }

static ptrdiff_t element_stride(const rmk_array *array) {
  return array->place == RMK_STRIDED ? ((const rmk_strided *)array->data)->strides[array->rank - 1]
                                     : (ptrdiff_t)rmk_type_size(array->type);
}

char *layout_row_address(const rmk_array *array, size_t row) {
  if (array->place == RMK_HOST)
    return (char *)array->data + row * row_size(array);
  if (array->place == RMK_ROWS)
    return ((void *const *)array->data)[row];
  const rmk_strided *view = array->data;
  char *address = view->first;
  for (size_t depth = 1; depth < array->rank; depth++) {
    size_t axis = array->rank - 1 - depth;
    address += (ptrdiff_t)(row % array->shape[axis]) * view->strides[axis];
    row /= array->shape[axis];
  }
  return address;
}

bool layout_has_dense_rows(const rmk_array *array) {
  return element_stride(array) == (ptrdiff_t)rmk_type_size(array->type);
}

static bool are_dense(const rmk_array *array, const ptrdiff_t *strides) {
  size_t dense_stride = rmk_type_size(array->type);
  for (size_t axis = array->rank; axis-- > 0; dense_stride *= array->shape[axis])
    if (array->shape[axis] > 1 && strides[axis] != (ptrdiff_t)dense_stride)
      return false;
  return true;
}

rmk_device_view layout_device_view(const rmk_array *array) {
  if (array->place == RMK_DEVICE_VIEW && array->data)
    return *(const rmk_device_view *)array->data;
  rmk_device_view view = {.memory = array->data};
  size_t stride = rmk_type_size(array->type);
  for (size_t axis = array->rank; axis-- > 0; stride *= array->shape[axis])
    view.strides[axis] = (ptrdiff_t)stride;
  return view;
}

bool layout_is_dense_on_device(const rmk_array *array) {
  if (array->place != RMK_DEVICE_VIEW)
    return array->place == RMK_DEVICE;
  rmk_device_view view = layout_device_view(array);
  return !rmk_array_size(array) || are_dense(array, view.strides);
}

bool layout_device_reach(const rmk_array *array, size_t *start, size_t *end) {
  rmk_device_view view = layout_device_view(array);
  *start = *end = view.offset;
  if (!rmk_array_size(array))
    return true;
  bool overflows = __builtin_add_overflow(*end, rmk_type_size(array->type), end);
  for (size_t axis = 0; axis < array->rank; axis++) {
    ptrdiff_t stride = view.strides[axis];
    size_t reach =
        saturating_product(array->shape[axis] - 1, stride < 0 ? 0 - (size_t)stride : (size_t)stride);
    overflows |=
        stride < 0 ? __builtin_sub_overflow(*start, reach, start) : __builtin_add_overflow(*end, reach, end);
  }
  return !overflows;
}

rmk_array layout_simplified(const rmk_array *array) {
  const rmk_strided *view = array->data;
  if (array->place != RMK_STRIDED || !view || !are_dense(array, view->strides))
    return *array;
  rmk_array dense = *array;
  dense.place = RMK_HOST;
  dense.data = view->first;
  return dense;
}

// With the size a constant, each copy is one load and one store.
static inline void copy_elements(char *into, ptrdiff_t into_stride, const char *from, ptrdiff_t from_stride,
                                 size_t count, size_t size) {
  for (ptrdiff_t i = 0; i < (ptrdiff_t)count; i++)
    memcpy(into + i * into_stride, from + i * from_stride, size);
}

static void copy_row(const rmk_array *array, char *into, ptrdiff_t into_stride, const char *from,
                     ptrdiff_t from_stride) {
  size_t size = rmk_type_size(array->type), count = array_length(array);
  if (into_stride == from_stride)
    memcpy(into, from, count * size);
  else if (size == sizeof(uint64_t))
    copy_elements(into, into_stride, from, from_stride, count, sizeof(uint64_t));
  else if (size == sizeof(uint32_t))
    copy_elements(into, into_stride, from, from_stride, count, sizeof(uint32_t));
  else
    copy_elements(into, into_stride, from, from_stride, count, size);
}

void layout_gather(const rmk_array *array, size_t offset, size_t size, void *into) {
  if (array->place == RMK_HOST) {
    memcpy(into, (const char *)array->data + offset, size);
    return;
  }
  for (size_t at = 0; at < size; at += row_size(array))
    copy_row(array, (char *)into + at, (ptrdiff_t)rmk_type_size(array->type),
             layout_row_address(array, (offset + at) / row_size(array)), element_stride(array));
}

void layout_scatter(const rmk_array *array, size_t offset, size_t size, const void *from) {
  if (array->place == RMK_HOST) {
    memcpy((char *)array->data + offset, from, size);
    return;
  }
  for (size_t at = 0; at < size; at += row_size(array))
    copy_row(array, layout_row_address(array, (offset + at) / row_size(array)), element_stride(array),
             (const char *)from + at, (ptrdiff_t)rmk_type_size(array->type));
}

// The memory of an array, as pieces of one size: its rows, or all of a dense one.
static size_t piece_count(const rmk_array *array) { return array->place == RMK_HOST ? 1 : array_rows(array); }

static size_t piece_size(const rmk_array *array) {
  if (array->place == RMK_HOST)
    return rmk_array_size(array);
  return (array_length(array) - 1) * (size_t)labs(element_stride(array)) + rmk_type_size(array->type);
}

// The lowest address, which is the last element's if the row runs backwards.
static uintptr_t piece_start(const rmk_array *array, size_t index) {
  uintptr_t first = (uintptr_t)layout_row_address(array, index);
  return element_stride(array) < 0 ? first + rmk_type_size(array->type) - piece_size(array) : first;
}

static int compare_addresses(const void *left, const void *right) {
  uintptr_t a = *(const uintptr_t *)left, b = *(const uintptr_t *)right;
  return (a > b) - (a < b);
}

static size_t count_below(const uintptr_t *sorted, size_t count, uintptr_t bound) {
  size_t low = 0, high = count;
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (sorted[middle] < bound)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

// Whether a piece of `array` meets any of `count` others, which have `size` bytes each and sorted starts. Of
// those that start before a piece ends, the last reaches furthest.
static bool meets_any(const rmk_array *array, const uintptr_t *starts, size_t count, size_t size) {
  for (size_t i = 0, pieces = piece_count(array); i < pieces; i++) {
    uintptr_t start = piece_start(array, i), end = start + piece_size(array);
    size_t before_end = count_below(starts, count, end);
    if (before_end && starts[before_end - 1] + size > start)
      return true;
  }
  return false;
}

static bool overlap_on_device(const rmk_array *a, const rmk_array *b) {
  size_t a_start, a_end, b_start, b_end;
  if (layout_device_view(a).memory != layout_device_view(b).memory)
    return false;
  if (!layout_device_reach(a, &a_start, &a_end) || !layout_device_reach(b, &b_start, &b_end))
    return true; // the safe answer
  return MAX(a_start, b_start) < MIN(a_end, b_end);
}

static bool are_same_on_device(const rmk_array *a, const rmk_array *b) {
  rmk_device_view one = layout_device_view(a), other = layout_device_view(b);
  if (one.memory != other.memory || one.offset != other.offset)
    return false;
  if (layout_is_dense_on_device(a) && layout_is_dense_on_device(b))
    return true;
  return array_same_shape(a, b) && memcmp(one.strides, other.strides, a->rank * sizeof *one.strides) == 0;
}

bool layout_overlaps(const rmk_array *a, const rmk_array *b) {
  if (!layout_is_on_host(a) || !layout_is_on_host(b))
    return layout_is_on_device(a) && layout_is_on_device(b) && overlap_on_device(a, b);
  if (!rmk_array_size(a) || !rmk_array_size(b))
    return false;
  if (piece_count(b) > piece_count(a))
    return layout_overlaps(b, a); // the fewer pieces are the ones to sort
  size_t count = piece_count(b);
  if (count == 1)
    return meets_any(a, &(uintptr_t){piece_start(b, 0)}, 1, piece_size(b));
  uintptr_t *starts = allocate(count, sizeof *starts);
  if (!starts)
    return true; // the safe answer
  for (size_t i = 0; i < count; i++)
    starts[i] = piece_start(b, i);
  qsort(starts, count, sizeof *starts, compare_addresses);
  bool overlaps = meets_any(a, starts, count, piece_size(b));
  free(starts);
  return overlaps;
}

bool layout_is_same_memory(const rmk_array *a, const rmk_array *b) {
  if (array_length(a) != array_length(b) || rmk_type_size(a->type) != rmk_type_size(b->type))
    return false;
  if (layout_is_on_device(a) && layout_is_on_device(b))
    return are_same_on_device(a, b);
  if (!layout_is_on_host(a) || !layout_is_on_host(b) || (a->place == RMK_HOST && b->place == RMK_HOST))
    return a->place == b->place && a->data == b->data;
  if (element_stride(a) != element_stride(b))
    return false;
  for (size_t row = 0, rows = MIN(array_rows(a), array_rows(b)); row < rows; row++)
    if (layout_row_address(a, row) != layout_row_address(b, row))
      return false;
  return true;
}
