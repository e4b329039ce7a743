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

// Copies between arrays of one type and shape, of which at least one is on the device. Finished on return.
RMK_API rmk_status rmk_device_array_copy(rmk_engine *engine, const rmk_array *from, const rmk_array *to);

#ifdef __cplusplus
}
#endif
#endif
