// Arrays that live on the device, so that a chain of calls copies nothing between them.
#ifndef RINGMARK_DEVICE_ARRAY_H
#define RINGMARK_DEVICE_ARRAY_H

#include <ringmark/array.h>
#include <ringmark/engine.h>

#ifdef __cplusplus
extern "C" {
#endif

// Gives an array that has a type, rank and shape its own memory on the device, filled with zeros. Sets its
// place and data. A copy of the struct with another shape of no more bytes is a view of the same memory.
RMK_API rmk_status rmk_device_array_create(rmk_engine *engine, rmk_array *array);

// Frees the memory and sets data to NULL. An array whose data is NULL is left alone.
RMK_API void rmk_device_array_destroy(rmk_array *array);

// Copies between arrays of one type and shape, of which at least one is on the device. They may overlap.
// Finished on return.
RMK_API rmk_status rmk_device_array_copy(rmk_engine *engine, const rmk_array *from, const rmk_array *to);

// The next three copy nothing. They make `part` an RMK_DEVICE_VIEW of an array on the device, or of another
// view. It points to `view`, and is valid while that and the memory last. `part` may be `array` itself.

// `count` elements along an axis, from `start` on, in steps that may be negative.
RMK_API rmk_status rmk_device_array_slice(const rmk_array *array, size_t axis, size_t start, size_t count,
                                          ptrdiff_t step, rmk_device_view *view, rmk_array *part);
// One element along an axis, which the part then lacks. It cannot be the only axis.
RMK_API rmk_status rmk_device_array_index(const rmk_array *array, size_t axis, size_t index,
                                          rmk_device_view *view, rmk_array *part);
// The same elements in another shape. They must be dense and in C order.
RMK_API rmk_status rmk_device_array_reshape(const rmk_array *array, size_t rank, const size_t *shape,
                                            rmk_device_view *view, rmk_array *part);

// Copies `count` arrays, wherever they are, end to end along an axis into an array on the device, which none
// of them may overlap. Their types and their other extents must be its own. Finished on return.
RMK_API rmk_status rmk_device_array_join(rmk_engine *engine, const rmk_array *parts, size_t count,
                                         size_t axis, const rmk_array *to);

#ifdef __cplusplus
}
#endif
#endif
