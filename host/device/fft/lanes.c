#include "device/fft/lanes.h"

#include "device/program.h"
#include <math.h>
#include <stdlib.h>

#define MIN_LANES_LENGTH 8                 // points that fill the widest vector
#define MAX_LANES_LENGTH ((size_t)1 << 14) // a group's work then takes up to 1 MB of local memory
#define REALS_PER_TWIDDLE 4

typedef enum { ALONG_ROWS, DOWN_COLUMNS } line_direction;

typedef struct fft_twiddles {
  struct fft_twiddles *next;
  size_t length;
  bool doubles;
  buffer table;
} fft_twiddles;

static size_t vector_bytes(const rmk_engine *engine) { return engine->traits.lanes * sizeof(cl_ulong); }

static bool suits(const rmk_engine *engine, size_t length) {
  return is_power_of_two(length) && length >= MIN_LANES_LENGTH &&
         length <= MIN(MAX_LANES_LENGTH, engine->traits.local_bytes / vector_bytes(engine));
}

bool fft_lanes_suit(const rmk_engine *engine, fft_shape shape) {
  return engine->traits.lanes > 1 && !shape.needs_clfft && suits(engine, shape.width) &&
         (shape.height == 1 || suits(engine, shape.height));
}

static void put_twiddle(void *table, bool doubles, size_t index, double angle) {
  double values[REALS_PER_TWIDDLE] = {cos(angle), 0, -sin(angle), sin(angle)};
  for (size_t k = 0; k < REALS_PER_TWIDDLE; k++)
    if (doubles)
      ((double *)table)[REALS_PER_TWIDDLE * index + k] = values[k];
    else
      ((float *)table)[REALS_PER_TWIDDLE * index + k] = (float)values[k];
}

// The head of kernels/device/fft/lanes.cl gives the layout.
static rmk_status upload_table(rmk_engine *engine, fft_twiddles *target) {
  size_t length = target->length, real_size = target->doubles ? sizeof(double) : sizeof(float);
  size_t twiddle_bytes = length * REALS_PER_TWIDDLE * real_size;
  size_t size = twiddle_bytes + length * sizeof(cl_ushort);
  void *table = allocate(size, 1);
  if (!table)
    return RMK_ERROR_MEMORY;
  cl_ushort *reversed = (cl_ushort *)table + twiddle_bytes / sizeof(cl_ushort);
  for (size_t i = 0; i < length; i++) {
    put_twiddle(table, target->doubles, i, -2 * PI * (double)i / (double)length);
    size_t top_bit = i % 2 ? length / 2 : 0;
    reversed[i] = (cl_ushort)(top_bit + reversed[i / 2] / 2);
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

static rmk_status run_lines(rmk_engine *engine, const fft_request *request, line_direction direction,
                            fft_place from, fft_place to, double scale) {
  fft_shape shape = request->shape;
  size_t length = direction == DOWN_COLUMNS ? shape.height : shape.width;
  size_t stride = direction == DOWN_COLUMNS ? shape.width : 1;
  size_t count = fft_points(request) / length;
  unsigned bits = shape.doubles ? 64 : 32, lanes = device_lanes(&engine->traits, bits);
  program kernels = {.file = "device/fft/lanes.cl", .group = 1};
  program_define_word(&kernels, "REAL", shape.doubles ? "double" : "float");
  program_define(&kernels, "WORD_BITS", bits);
  program_define(&kernels, "LANES", lanes);
  size_t lines_in_vector = vector_bytes(engine) / fft_point_bytes(shape);
  cl_mem table;
  RMK_TRY(find_table(engine, length, shape.doubles, &table));
  return LAUNCH(engine, &kernels, "transform_lines", grid_of_groups(divide_up(count, lines_in_vector), 1, 1),
                ARG(from.memory), ARG_AS(cl_ulong, from.first), ARG(to.memory), ARG_AS(cl_ulong, to.first),
                ARG_UINT(length), ARG_UINT(stride), ARG_AS(cl_ulong, count),
                ARG_FLOAT(request->inverse ? -1 : 1), ARG_FLOAT(scale), ARG(table),
                ARG_LOCAL(length * vector_bytes(engine)));
}

rmk_status fft_lanes_run_rows(rmk_engine *engine, const fft_request *request, fft_place from, fft_place to,
                              double scale) {
  return run_lines(engine, request, ALONG_ROWS, from, to, scale);
}

rmk_status fft_lanes_run(rmk_engine *engine, const fft_request *request, cl_mem data) {
  fft_place all = {data, 0};
  RMK_TRY(run_lines(engine, request, ALONG_ROWS, all, all, 1));
  if (request->shape.height <= 1)
    return RMK_OK;
  return run_lines(engine, request, DOWN_COLUMNS, all, all, 1);
}

void fft_lanes_release(rmk_engine *engine) {
  while (engine->fft_twiddles) {
    fft_twiddles *first = engine->fft_twiddles;
    engine->fft_twiddles = first->next;
    buffer_release(&first->table);
    free(first);
  }
}
