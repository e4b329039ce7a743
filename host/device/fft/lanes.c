#include "device/fft/lanes.h"

#include "device/program.h"
#include <math.h>
#include <stdlib.h>

#define SHORTEST 8 // fills a vector
#define LONGEST ((size_t)1 << 14)

typedef struct fft_twiddles {
  struct fft_twiddles *next;
  size_t length;
  bool doubles;
  buffer table;
} fft_twiddles;

static size_t vector_bytes(const rmk_engine *engine) { return engine->traits.lanes * sizeof(cl_ulong); }

static bool suits(const rmk_engine *engine, size_t length) {
  return is_power_of_two(length) && length >= SHORTEST &&
         length <= MIN(LONGEST, engine->traits.local_bytes / vector_bytes(engine));
}

bool fft_lanes_suit(const rmk_engine *engine, fft_shape shape) {
  return engine->traits.lanes > 1 && !shape.needs_clfft && suits(engine, shape.width) &&
         (shape.height == 1 || suits(engine, shape.height));
}

// As fft_lanes.cl reads it: four reals for each twiddle, and then each index reversed.
static rmk_status upload_table(rmk_engine *engine, fft_twiddles *target) {
  size_t length = target->length, real_size = target->doubles ? sizeof(double) : sizeof(float);
  size_t size = length * (4 * real_size + sizeof(cl_ushort));
  void *table = allocate(size, 1);
  if (!table)
    return RMK_ERROR_MEMORY;
  cl_ushort *reversed = (cl_ushort *)table + 4 * length * real_size / sizeof(cl_ushort);
  for (size_t i = 0; i < length; i++) {
    double angle = -2 * PI * (double)i / (double)length, values[] = {cos(angle), 0, -sin(angle), sin(angle)};
    for (size_t k = 0; k < 4; k++)
      if (target->doubles)
        ((double *)table)[4 * i + k] = values[k];
      else
        ((float *)table)[4 * i + k] = (float)values[k];
    reversed[i] = (cl_ushort)(reversed[i / 2] / 2 + i % 2 * length / 2);
  }
  rmk_status status = buffer_replace(engine, &target->table, table, size);
  free(table);
  return status;
}

static rmk_status find_table(rmk_engine *engine, size_t length, bool doubles, cl_mem *table) {
  fft_twiddles *found = engine->fft_twiddles;
  while (found && (found->length != length || found->doubles != doubles))
    found = found->next;
  if (!found) {
    RMK_TRY(ALLOCATE(found, 1));
    *found = (fft_twiddles){.next = engine->fft_twiddles, .length = length, .doubles = doubles};
    rmk_status status = upload_table(engine, found);
    if (status != RMK_OK) {
      buffer_release(&found->table);
      free(found);
      return status;
    }
    engine->fft_twiddles = found;
  }
  *table = found->table.memory;
  return RMK_OK;
}

static rmk_status run_lines(rmk_engine *engine, const fft_request *request, bool down, fft_place from,
                            fft_place to, double scale) {
  fft_shape shape = request->shape;
  size_t length = down ? shape.height : shape.width, count = fft_points(request) / length;
  unsigned bits = shape.doubles ? 64 : 32, lanes = device_lanes(&engine->traits, bits);
  program kernels = {.file = "device/fft/lanes.cl", .group = 1, .on_pocl = BINARY_AT_ONCE};
  program_define_word(&kernels, "REAL", shape.doubles ? "double" : "float");
  program_define(&kernels, "WORD_BITS", bits);
  program_define(&kernels, "LANES", lanes);
  size_t lines_in_vector = vector_bytes(engine) / fft_point_bytes(shape);
  cl_mem table;
  RMK_TRY(find_table(engine, length, shape.doubles, &table));
  return LAUNCH(engine, &kernels, "transform_lines", grid_of_groups(divide_up(count, lines_in_vector), 1, 1),
                ARG(from.memory), ARG_AS(cl_ulong, from.first), ARG(to.memory), ARG_AS(cl_ulong, to.first),
                ARG_UINT(length), ARG_UINT(down ? shape.width : 1), ARG_AS(cl_ulong, count),
                ARG_FLOAT(request->inverse ? -1 : 1), ARG_FLOAT(scale), ARG(table),
                ARG_LOCAL(length * vector_bytes(engine)));
}

rmk_status fft_lanes_run_rows(rmk_engine *engine, const fft_request *request, fft_place from, fft_place to,
                              double scale) {
  return run_lines(engine, request, false, from, to, scale);
}

rmk_status fft_lanes_run(rmk_engine *engine, const fft_request *request, cl_mem data) {
  fft_place all = {data, 0};
  RMK_TRY(run_lines(engine, request, false, all, all, 1));
  return request->shape.height > 1 ? run_lines(engine, request, true, all, all, 1) : RMK_OK;
}

void fft_lanes_release(rmk_engine *engine) {
  while (engine->fft_twiddles) {
    fft_twiddles *first = engine->fft_twiddles;
    engine->fft_twiddles = first->next;
    buffer_release(&first->table);
    free(first);
  }
}
