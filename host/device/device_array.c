// The public calls that make, destroy and copy arrays on the device.
#include "base/layout.h"
#include "device/slice.h"
#include <ringmark/device_array.h>

rmk_status rmk_device_array_create(rmk_engine *engine, rmk_array *array) {
  if (!engine)
    return FAIL(RMK_ERROR_ARGUMENT, "engine is NULL");
  RMK_TRY(array_check_shape(array, "the array"));
  array->place = RMK_DEVICE;
  array->data = NULL;
  buffer storage = {0};
  rmk_status status = buffer_fill(engine, &storage, 0, MAX(rmk_array_size(array), 1));
  if (status == RMK_OK)
    status = engine_finish(engine);
  if (status == RMK_OK)
    array->data = storage.memory;
  else
    buffer_release(&storage);
  return status;
}

void rmk_device_array_destroy(rmk_array *array) {
  if (!array || array->place != RMK_DEVICE || !array->data)
    return;
  clReleaseMemObject(array->data);
  array->data = NULL;
}

static rmk_status check_copy(const rmk_engine *engine, const rmk_array *from, const rmk_array *to) {
  if (!engine)
    return FAIL(RMK_ERROR_ARGUMENT, "engine is NULL");
  RMK_TRY(array_check_input(from, "the source"));
  RMK_TRY(array_check_output(to, "the destination"));
  if (from->place == RMK_PREPARED)
    return FAIL(RMK_ERROR_ARGUMENT, "a prepared operand cannot be read back");
  if (!layout_is_on_device(from) && !layout_is_on_device(to))
    return FAIL(RMK_ERROR_ARGUMENT, "neither the source nor the destination is on the device");
  if (from->type != to->type || !array_same_shape(from, to))
    return FAIL(RMK_ERROR_ARGUMENT, "the source is %s of shape %s, but the destination is %s of shape %s",
                type_name(from->type), array_shape_text(from).text, type_name(to->type),
                array_shape_text(to).text);
  RMK_TRY(slice_check(engine, from, "the source"));
  return slice_check(engine, to, "the destination");
}

rmk_status rmk_device_array_copy(rmk_engine *engine, const rmk_array *from, const rmk_array *to) {
  RMK_TRY(check_copy(engine, from, to));
  RMK_TRY(engine_finish(engine)); // a caller's own kernels may still be at work on either
  return slice_copy(engine, from, to);
}
