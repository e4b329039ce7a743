#include "poly/ops/magnitude.h"

#include "base/array.h"
#include "device/program.h"
#include "device/slice.h"

#define MAX_PIECE_BYTES ((size_t)16 << 20) // on the device at once; the host waits for each piece
#define RUN 256                            // elements that a work-item reads before its one atomic operation

static rmk_status measure_pieces(rmk_engine *engine, const rmk_array *array, slice *view, buffer *result,
                                 unsigned *bits) {
  program kernels = {.file = "poly/ops/magnitude.cl"};
  program_define_word(&kernels, "TYPE", type_kernel_name(array->type));
  size_t element = rmk_type_size(array->type), row = array_length(array) * element;
  size_t size = rmk_array_size(array);
  size_t piece = MAX(MIN(MAX_PIECE_BYTES, engine->traits.buffer_bytes) / row, 1) * row;
  RMK_TRY(buffer_fill(engine, result, 0, sizeof(cl_uint)));
  for (size_t offset = 0; offset < size; offset += piece) {
    size_t count = MIN(piece, size - offset) / element;
    RMK_TRY(slice_open_input(engine, view, array, offset, count * element, /*copy=*/false));
    RMK_TRY(LAUNCH(engine, &kernels, "measure", grid_of(engine, divide_up(count, RUN), 1, 1),
                   ARG(view->memory), ARG_AS(cl_ulong, view->first), ARG_UINT(count), ARG_UINT(RUN),
                   ARG(result->memory)));
    RMK_TRY(buffer_download(engine, result, 0, bits, sizeof *bits));
  }
  return RMK_OK;
}

rmk_status measure_bits(rmk_engine *engine, const rmk_array *array, unsigned *bits) {
  slice view = {0};
  buffer result = {0};
  *bits = 0;
  rmk_status status = measure_pieces(engine, array, &view, &result, bits);
  if (status != RMK_OK)
    engine_settle(engine);
  slice_release(&view);
  buffer_release(&result);
  return status;
}
