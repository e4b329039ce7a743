// Where clFFT has no plan for a length, Bluestein's chirp-z transform makes it a convolution:
// jk = (j^2 + k^2 - (k - j)^2) / 2.
#include "fourier/axis.h"

#include "base/layout.h"
#include "base/size_limits.h"
#include "device/program.h"
#include <math.h>
#include <stdlib.h>

// clFFT's longer transforms in radix 7, 11 or 13 can take a minute to compile.
#define MAX_LENGTH_IN_ANY_RADIX 256
// Points transformed at once, unless one line has more. It trades launches against memory.
#define MAX_SIGNAL_POINTS ((size_t)1 << 20)

static fft_shape shape_of(const axis_transform *axis) {
  return (fft_shape){.width = axis->lines.points, .height = 1, .doubles = axis->doubles};
}

static size_t point_size(const axis_transform *axis) { return fft_point_bytes(shape_of(axis)); }

static void put_phasor(const axis_transform *axis, void *table, size_t at, double angle) {
  if (axis->doubles)
    ((cl_double2 *)table)[at] = (cl_double2){{cos(angle), sin(angle)}};
  else
    ((cl_float2 *)table)[at] = (cl_float2){{(float)cos(angle), (float)sin(angle)}};
}

// `chirp` is zeroed, with room for two tables: the chirp exp(-i pi j^2 / length), and then its conjugate for
// j of either sign, wrapped around a signal. The transform of the second is the convolution's response.
static rmk_status upload_chirps(rmk_engine *engine, axis_transform *axis, char *chirp) {
  size_t length = axis->lines.length, points = axis->lines.points;
  char *conjugate = chirp + length * point_size(axis);
  for (size_t j = 0; j < length; j++) {
    double angle = PI * (double)(j * j % (2 * length)) / (double)length;
    put_phasor(axis, chirp, j, -angle);
    put_phasor(axis, conjugate, j, angle);
    put_phasor(axis, conjugate, (points - j) % points, angle);
  }
  RMK_TRY(buffer_upload(engine, &axis->chirp, chirp, length * point_size(axis)));
  RMK_TRY(buffer_upload(engine, &axis->response, conjugate, points * point_size(axis)));
  return fft_forward(engine, shape_of(axis), &axis->response, 1);
}

static bool suits_clfft(size_t length) {
  bool has_slow_radix = length % 7 == 0 || length % 11 == 0 || length % 13 == 0;
  return fft_supports(length) && (length <= MAX_LENGTH_IN_ANY_RADIX || !has_slow_radix);
}

// Chooses the length of a signal, and makes the chirps if it is not that of a line.
static rmk_status prepare(rmk_engine *engine, axis_transform *axis) {
  size_t length = axis->lines.length;
  if (suits_clfft(length)) {
    axis->lines.points = axis->lines.length;
    return RMK_OK;
  }
  axis->lines.points = (cl_uint)1 << log2_up(2 * length - 1); // so that the convolution does not wrap
  char *tables = allocate(length + axis->lines.points, point_size(axis));
  rmk_status status = tables ? upload_chirps(engine, axis, tables) : RMK_ERROR_MEMORY;
  free(tables);
  return status;
}

static program kernels_for(const axis_transform *axis, rmk_type in, elements target) {
  program kernels = {.file = "fourier/lines.cl"};
  program_define_word(&kernels, "REAL", axis->doubles ? "double" : "float");
  program_define_word(&kernels, "IN_TYPE", type_kernel_name(in));
  program_define(&kernels, "IN_PARTS", type_is_complex(in) ? 2 : 1);
  program_define_word(&kernels, "OUT_TYPE", type_kernel_name(target.type));
  program_define(&kernels, "OUT_KEEPS", target.keeps);
  program_define(&kernels, "OUT_INTEGER", type_is_integer(target.type));
  return kernels;
}

static rmk_status transform_lines(rmk_engine *engine, axis_transform *axis, elements source, elements target,
                                  size_t count) {
  program kernels = kernels_for(axis, source.type, target);
  grid range = grid_of(engine, axis->lines.points, count, 1);
  RMK_TRY(buffer_reserve(engine, &axis->signals, fft_batch(count) * axis->lines.points * point_size(axis)));
  RMK_TRY(LAUNCH(engine, &kernels, "load_lines", range, ARG(source.memory), ARG_AS(cl_ulong, source.first),
                 ARG(axis->lines), ARG(axis->chirp.memory), ARG(axis->signals.memory)));
  if (axis->lines.points > 1)
    RMK_TRY(fft_forward(engine, shape_of(axis), &axis->signals, count));
  if (axis->chirp.memory) {
    RMK_TRY(LAUNCH(engine, &kernels, "convolve_lines", range, ARG(axis->signals.memory),
                   ARG(axis->response.memory), ARG(axis->lines.points)));
    RMK_TRY(fft_inverse(engine, shape_of(axis), &axis->signals, count));
  }
  return LAUNCH(engine, &kernels, "store_lines", range, ARG(axis->signals.memory), ARG(axis->lines),
                ARG(axis->chirp.memory), ARG(target.memory), ARG_AS(cl_ulong, target.first));
}

// Whether the lines are complex rows that need no conversion, window or shift.
static bool are_bare_rows(const line_layout *lines, elements source, elements target) {
  return source.type == target.type && type_is_complex(source.type) && lines->stride == 1 && !lines->hann &&
         !lines->centred;
}

rmk_status axis_run(rmk_engine *engine, axis_transform *axis, elements source, elements target,
                    size_t count) {
  line_layout *lines = &axis->lines;
  size_t line_count = count / lines->length;
  if (are_bare_rows(lines, source, target)) {
    fft_request request = {.shape = {.width = lines->length, .height = 1, .doubles = axis->doubles},
                           .count = line_count,
                           .inverse = lines->inverse};
    bool is_done = false;
    RMK_TRY(fft_try_rows(engine, &request, (fft_place){source.memory, source.first},
                         (fft_place){target.memory, target.first}, &is_done));
    if (is_done)
      return RMK_OK;
  }
  if (!lines->points)
    RMK_TRY(prepare(engine, axis));
  size_t max_points = MIN(MAX_SIGNAL_POINTS, engine->traits.buffer_bytes / point_size(axis));
  size_t step = (size_t)1 << log2_down(max_points / lines->points); // at least 1, and fft_batch() adds none
  for (lines->first_line = 0; lines->first_line < line_count; lines->first_line += step)
    RMK_TRY(transform_lines(engine, axis, source, target, MIN(step, line_count - lines->first_line)));
  return RMK_OK;
}

rmk_status axis_chunk_open(rmk_engine *engine, axis_chunk *chunk, const rmk_array *in, const rmk_array *out,
                           size_t first, size_t count) {
  size_t in_size = rmk_type_size(in->type), out_size = rmk_type_size(out->type);
  bool must_copy = layout_overlaps(in, out);
  RMK_TRY(slice_open_input(engine, &chunk->source, in, first * in_size, count * in_size, must_copy));
  return slice_open_output(engine, &chunk->target, out, first * out_size, count * out_size);
}

rmk_status axis_chunk_send(rmk_engine *engine, axis_chunk *chunk) {
  RMK_TRY(slice_end_output(engine, &chunk->target));
  return fence_set(engine->queue, &chunk->done);
}

rmk_status axis_chunk_deliver(rmk_engine *engine, axis_chunk *chunk, const rmk_array *out) {
  RMK_TRY(fence_wait(&chunk->done));
  return slice_deliver_output(engine, &chunk->target, out);
}

rmk_status axis_job_end(rmk_engine *engine, axis_job *job, rmk_status status) {
  if (status != RMK_OK)
    engine_settle(engine);
  buffer *buffers[] = {&job->across.chirp,  &job->across.response, &job->across.signals, &job->down.chirp,
                       &job->down.response, &job->down.signals,    &job->spectrum};
  for (size_t i = 0; i < COUNT_OF(buffers); i++)
    buffer_release(buffers[i]);
  for (axis_chunk *chunk = job->chunks; chunk < job->chunks + COUNT_OF(job->chunks); chunk++) {
    if (chunk->done)
      clReleaseEvent(chunk->done);
    slice_release(&chunk->source);
    slice_release(&chunk->target);
  }
  return status;
}

static bool needs_doubles(rmk_type type) { return !type_is_integer(type) && !type_is_single(type); }

rmk_status axis_check_arrays(const rmk_engine *engine, const rmk_array *in, const rmk_array *out,
                             size_t first_axis) {
  if (!array_same_shape(in, out))
    return FAIL(RMK_ERROR_ARGUMENT, "the result has the shape %s, but the input %s",
                array_shape_text(out).text, array_shape_text(in).text);
  if (in->place == RMK_PREPARED)
    return FAIL(RMK_ERROR_ARGUMENT, "a prepared operand serves only products");
  if (layout_overlaps(in, out) && (!layout_is_same_memory(in, out) || in->type != out->type))
    return FAIL(RMK_ERROR_ARGUMENT, "the result overlaps the input, but is not the same array");
  for (size_t axis = first_axis; axis < in->rank; axis++)
    if (!in->shape[axis] || in->shape[axis] > MAX_TRANSFORM_LENGTH)
      return FAIL(RMK_ERROR_ARGUMENT, "the shape is %s, but a transform has 1 to %zu points",
                  array_shape_text(in).text, MAX_TRANSFORM_LENGTH);
  if (!engine->info.has_doubles && (needs_doubles(in->type) || needs_doubles(out->type)))
    return FAIL(RMK_ERROR_UNSUPPORTED, "%s has no doubles: use float32 or complex64", engine->info.name);
  RMK_TRY(slice_check(engine, in, "the input"));
  return slice_check(engine, out, "the result");
}
