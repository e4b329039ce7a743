// The public calls that make views of arrays on the device, and join arrays there.
#include "base/layout.h"
#include <ringmark/device_array.h>
#include <string.h>

static rmk_status check_viewed(const rmk_array *array, const rmk_device_view *view, const rmk_array *part) {
  RMK_TRY(array_check_input(array, "the array"));
  if (!layout_is_on_device(array) || !array->data)
    return FAIL(RMK_ERROR_ARGUMENT, "the array is not on the device");
  return view && part ? RMK_OK : FAIL(RMK_ERROR_ARGUMENT, "view or part is NULL");
}

static rmk_status check_axis(const rmk_array *array, size_t axis) {
  if (axis >= array->rank)
    return FAIL(RMK_ERROR_ARGUMENT, "the shape %s has no axis %zu", array_shape_text(array).text, axis);
  return RMK_OK;
}

static void point_at(rmk_array *part, const rmk_array *array, rmk_device_view *view) {
  *part = *array;
  part->place = RMK_DEVICE_VIEW;
  part->data = view;
}

static bool lies_within(size_t extent, size_t start, size_t count, ptrdiff_t step) {
  if (count == 0)
    return start <= extent;
  size_t reach = saturating_product(count - 1, step < 0 ? 0 - (size_t)step : (size_t)step);
  return start < extent && reach <= (step < 0 ? start : extent - 1 - start);
}

rmk_status rmk_device_array_slice(const rmk_array *array, size_t axis, size_t start, size_t count,
                                  ptrdiff_t step, rmk_device_view *view, rmk_array *part) {
  RMK_TRY(check_viewed(array, view, part));
  RMK_TRY(check_axis(array, axis));
  if (step == 0 || !lies_within(array->shape[axis], start, count, step))
    return FAIL(RMK_ERROR_ARGUMENT, "axis %zu of the shape %s has no %zu elements from %zu in steps of %td",
                axis, array_shape_text(array).text, count, start, step);
  *view = layout_device_view(array);
  if (count > 0)
    view->offset += (size_t)((ptrdiff_t)start * view->strides[axis]);
  if (count > 1)
    view->strides[axis] *= step;
  point_at(part, array, view);
  part->shape[axis] = count;
  return RMK_OK;
}

rmk_status rmk_device_array_index(const rmk_array *array, size_t axis, size_t index, rmk_device_view *view,
                                  rmk_array *part) {
  if (array && array->rank == 1)
    return FAIL(RMK_ERROR_ARGUMENT, "the array has only one axis, so indexing would leave it none");
  RMK_TRY(rmk_device_array_slice(array, axis, index, 1, 1, view, part));
  part->rank--;
  for (size_t i = axis; i < part->rank; i++) {
    part->shape[i] = part->shape[i + 1];
    view->strides[i] = view->strides[i + 1];
  }
  return RMK_OK;
}

rmk_status rmk_device_array_reshape(const rmk_array *array, size_t rank, const size_t *shape,
                                    rmk_device_view *view, rmk_array *part) {
  RMK_TRY(check_viewed(array, view, part));
  if (!shape || rank < 1 || rank > RMK_MAX_RANK)
    return FAIL(RMK_ERROR_ARGUMENT, "the new shape must have 1 to %d axes", RMK_MAX_RANK);
  rmk_device_view old = layout_device_view(array);
  rmk_array reshaped = {.type = array->type, .place = RMK_DEVICE, .data = old.memory, .rank = rank};
  memcpy(reshaped.shape, shape, rank * sizeof *shape);
  RMK_TRY(array_check_shape(&reshaped, "the new shape"));
  if (rmk_array_size(&reshaped) != rmk_array_size(array))
    return FAIL(RMK_ERROR_ARGUMENT, "the shapes %s and %s differ in their count of elements",
                array_shape_text(array).text, array_shape_text(&reshaped).text);
  if (!layout_is_dense_on_device(array))
    return FAIL(RMK_ERROR_ARGUMENT, "the view is not dense, so only a copy of it can be reshaped");
  *view = layout_device_view(&reshaped);
  view->offset = old.offset;
  point_at(part, &reshaped, view);
  return RMK_OK;
}

static rmk_status check_parts(const rmk_array *parts, size_t count, size_t axis, const rmk_array *to) {
  size_t left = to->shape[axis];
  for (size_t i = 0; i < count; i++) {
    RMK_TRY(array_check_input(parts ? &parts[i] : NULL, "a part"));
    rmk_array expected = *to;
    expected.shape[axis] = MIN(parts[i].shape[axis], left);
    if (parts[i].type != to->type || !array_same_shape(&parts[i], &expected))
      return FAIL(RMK_ERROR_ARGUMENT,
                  "part %zu (from 0) is %s of shape %s, which does not fit in %s of shape %s", i,
                  type_name(parts[i].type), array_shape_text(&parts[i]).text, type_name(to->type),
                  array_shape_text(to).text);
    if (layout_overlaps(&parts[i], to))
      return FAIL(RMK_ERROR_ARGUMENT, "part %zu (from 0) overlaps the destination", i);
    left -= parts[i].shape[axis];
  }
  if (left > 0)
    return FAIL(RMK_ERROR_ARGUMENT, "the parts leave %zu places empty along axis %zu of the shape %s", left,
                axis, array_shape_text(to).text);
  return RMK_OK;
}

rmk_status rmk_device_array_join(rmk_engine *engine, const rmk_array *parts, size_t count, size_t axis,
                                 const rmk_array *to) {
  rmk_device_view view;
  rmk_array place;
  RMK_TRY(check_viewed(to, &view, &place));
  RMK_TRY(check_axis(to, axis));
  RMK_TRY(check_parts(parts, count, axis, to));
  for (size_t i = 0, start = 0; i < count; start += parts[i++].shape[axis]) {
    RMK_TRY(rmk_device_array_slice(to, axis, start, parts[i].shape[axis], 1, &view, &place));
    RMK_TRY(rmk_device_array_copy(engine, &parts[i], &place));
  }
  return RMK_OK;
}
