// Copies on the device, between some rows of an array there and dense memory.
#ifndef DEVICE_STRIDED_H
#define DEVICE_STRIDED_H

#include "device/engine.h"
#include <ringmark/array.h>

// `offset` and `size` are in bytes of the array's dense form, and cover whole rows.
typedef struct {
  size_t offset, size;
  cl_mem dense;
  size_t dense_offset;
} strided_piece;

// These follow the work on the engine's queue, and do not wait.
rmk_status strided_gather(rmk_engine *engine, const rmk_array *array, strided_piece piece);
rmk_status strided_scatter(rmk_engine *engine, const rmk_array *array, strided_piece piece);

#endif
