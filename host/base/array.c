#include "base/array.h"

#include <stdlib.h>
#include <string.h>

static const struct {
  const char *name, *kernel_name;
} types[] = {
    [RMK_INT8] = {"int8", "char"},
    [RMK_UINT8] = {"uint8", "uchar"},
    [RMK_INT16] = {"int16", "short"},
    [RMK_UINT16] = {"uint16", "ushort"},
    [RMK_INT32] = {"int32", "int"},
    [RMK_UINT32] = {"uint32", "uint"},
    [RMK_INT64] = {"int64", "long"},
    [RMK_UINT64] = {"uint64", "ulong"},
    [RMK_FLOAT32] = {"float32", "float"},
    [RMK_FLOAT64] = {"float64", "double"},
    [RMK_COMPLEX64] = {"complex64", "float"},
    [RMK_COMPLEX128] = {"complex128", "double"},
};

const char *type_name(rmk_type type) { return types[type].name; }

const char *type_kernel_name(rmk_type type) { return types[type].kernel_name; }

size_t array_rows(const rmk_array *array) {
  size_t rows = 1;
  for (size_t depth = 1; depth < array->rank; depth++)
    rows *= array_extent(array, depth);
  return rows;
}

bool array_same_shape(const rmk_array *a, const rmk_array *b) {
  return a->rank == b->rank && memcmp(a->shape, b->shape, a->rank * sizeof *a->shape) == 0;
}

rmk_status array_check_shape(const rmk_array *array, const char *name) {
  if (!array)
    return FAIL(RMK_ERROR_ARGUMENT, "%s is NULL", name);
  if (!rmk_type_size(array->type))
    return FAIL(RMK_ERROR_ARGUMENT, "%s has the unknown element type %d", name, (int)array->type);
  if (array->rank < 1 || array->rank > RMK_MAX_RANK)
    return FAIL(RMK_ERROR_ARGUMENT, "%s has %zu axes, but an array needs 1 to %d", name, array->rank,
                RMK_MAX_RANK);
  if (rmk_array_size(array) > PTRDIFF_MAX)
    return FAIL(RMK_ERROR_ARGUMENT, "%s has the impossible shape %s", name, array_shape_text(array).text);
  return RMK_OK;
}

static rmk_status check_stream(const rmk_stream *stream, const char *name, bool is_output) {
  bool has_function = is_output ? stream->write != NULL : stream->read != NULL;
  if (!has_function)
    return FAIL(RMK_ERROR_ARGUMENT, "the stream of %s has no %s function", name,
                is_output ? "write" : "read");
  return RMK_OK;
}

static rmk_status check_strides(const rmk_array *array, const char *name, bool is_output) {
  const rmk_strided *on_host = array->data;
  const rmk_device_view *on_device = array->data;
  bool is_on_host = array->place == RMK_STRIDED;
  const ptrdiff_t *strides = is_on_host ? on_host->strides : on_device->strides;
  if (!(is_on_host ? on_host->first : on_device->memory))
    return FAIL(RMK_ERROR_ARGUMENT, "%s has strides, but no first element", name);
  if (!is_output)
    return RMK_OK; // an input's elements may overlap
  for (size_t axis = 0; axis < array->rank; axis++)
    if (array->shape[axis] > 1 && (size_t)labs(strides[axis]) < rmk_type_size(array->type))
      return FAIL(RMK_ERROR_ARGUMENT, "axis %zu of %s has a stride of %td bytes, so its elements overlap",
                  axis, name, strides[axis]);
  return RMK_OK;
}

static rmk_status check_row_pointers(const rmk_array *array, const char *name) {
  void *const *pointers = array->data;
  for (size_t row = 0, rows = array_rows(array); row < rows; row++)
    if (!pointers[row])
      return FAIL(RMK_ERROR_ARGUMENT, "the pointer to row %zu (from 0) of %s is NULL", row, name);
  return RMK_OK;
}

rmk_status array_check(const rmk_array *array, const char *name, bool is_output) {
  RMK_TRY(array_check_shape(array, name));
  if ((unsigned)array->place > RMK_DEVICE_VIEW || array->place == RMK_SHAPE ||
      (is_output && array->place == RMK_PREPARED))
    return FAIL(RMK_ERROR_ARGUMENT, "%s cannot have the place %d", name, (int)array->place);
  if (!array->data)
    return rmk_array_size(array) ? FAIL(RMK_ERROR_ARGUMENT, "%s has no data", name) : RMK_OK;
  if (array->place == RMK_STREAM)
    return check_stream(array->data, name, is_output);
  if (!rmk_array_size(array))
    return RMK_OK;
  if (array->place == RMK_STRIDED || array->place == RMK_DEVICE_VIEW)
    return check_strides(array, name, is_output);
  return array->place == RMK_ROWS ? check_row_pointers(array, name) : RMK_OK;
}

shape_text array_shape_text(const rmk_array *array) {
  shape_text shape = {"("};
  for (size_t i = 0; i < array->rank; i++)
    append(shape.text, sizeof shape.text, "%s%zu", i ? ", " : "", array->shape[i]);
  append(shape.text, sizeof shape.text, "%s", array->rank == 1 ? ",)" : ")");
  return shape;
}
