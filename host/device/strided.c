#include "device/strided.h"

#include "base/layout.h"
#include "device/program.h"

#include "device/shared.h"

_Static_assert(STRIDED_RANK == RMK_MAX_RANK, "the kernel has room for every axis");

static strided_rows rows_of(const rmk_array *array, const rmk_device_view *view, size_t offset) {
  size_t size = rmk_type_size(array->type);
  strided_rows rows = {.first = view->offset / size, .first_row = offset / size / array_length(array)};
  for (size_t depth = 0; depth < STRIDED_RANK; depth++) {
    rows.shape[STRIDED_RANK - 1 - depth] = array_extent(array, depth);
    if (depth < array->rank)
      rows.strides[STRIDED_RANK - 1 - depth] = view->strides[array->rank - 1 - depth] / (ptrdiff_t)size;
  }
  return rows;
}

static rmk_status copy_dense(rmk_engine *engine, cl_mem from, size_t from_offset, cl_mem to, size_t to_offset,
                             size_t size) {
  return opencl_status(
      clEnqueueCopyBuffer(engine->queue, from, to, from_offset, to_offset, size, 0, NULL, NULL),
      "copy a buffer");
}

static rmk_status copy_piece(rmk_engine *engine, const rmk_array *array, strided_piece piece,
                             bool is_to_view) {
  static const char *const elements[] = {
      [1] = "uchar", [2] = "ushort", [4] = "uint", [8] = "ulong", [16] = "ulong2"};
  rmk_device_view view = layout_device_view(array);
  cl_mem memory = view.memory;
  if (layout_is_dense_on_device(array)) {
    size_t at = view.offset + piece.offset;
    return is_to_view ? copy_dense(engine, piece.dense, piece.dense_offset, memory, at, piece.size)
                      : copy_dense(engine, memory, at, piece.dense, piece.dense_offset, piece.size);
  }
  size_t size = rmk_type_size(array->type), length = array_length(array), count = piece.size / size / length;
  program kernels = {.file = "device/strided.cl", .skips_pocl_binary = true};
  program_define_word(&kernels, "ELEMENT", elements[size]);
  grid items = engine->traits.gpu_shape
                   ? grid_of(engine, length, count, 1)
                   : (grid){.items = {divide_up(length, STRIDED_RUN), count}, .group = 1};
  strided_rows rows = rows_of(array, &view, piece.offset);
  return LAUNCH(engine, &kernels, "copy_strided", items, ARG(memory), ARG(rows), ARG(piece.dense),
                ARG_AS(cl_ulong, piece.dense_offset / size), ARG_UINT(is_to_view));
}

rmk_status strided_gather(rmk_engine *engine, const rmk_array *array, strided_piece piece) {
  return copy_piece(engine, array, piece, /*is_to_view=*/false);
}

rmk_status strided_scatter(rmk_engine *engine, const rmk_array *array, strided_piece piece) {
  return copy_piece(engine, array, piece, /*is_to_view=*/true);
}
