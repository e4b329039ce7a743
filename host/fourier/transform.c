// rmk_fft(): a batch of transforms, a chunk at a time.
#include "base/array.h"
#include "fourier/axis.h"
#include <ringmark/fourier.h>

// Unless one transform has more. Larger chunks need fewer launches and copies, but more memory.
#define MAX_CHUNK_POINTS ((size_t)1 << 20)

static bool has_two_axes(const axis_job *job) { return job->down.lines.length != 0; }

static rmk_status start_chunk(rmk_engine *engine, axis_job *job, axis_chunk *chunk, const rmk_array *in,
                              const rmk_array *out, size_t first, size_t count) {
  RMK_TRY(axis_chunk_open(engine, chunk, in, out, first, count));
  elements source = {.memory = chunk->source.memory, .first = chunk->source.first, .type = in->type};
  elements target = {.memory = chunk->target.memory,
                     .first = chunk->target.first,
                     .type = out->type,
                     .keeps = type_is_complex(out->type) ? KEEP_BOTH_PARTS : KEEP_MAGNITUDE};
  if (has_two_axes(job)) {
    rmk_type type = job->down.doubles ? RMK_COMPLEX128 : RMK_COMPLEX64;
    RMK_TRY(buffer_reserve(engine, &job->spectrum, count * rmk_type_size(type)));
    elements halfway = {.memory = job->spectrum.memory, .type = type, .keeps = KEEP_BOTH_PARTS};
    RMK_TRY(axis_run(engine, &job->down, source, halfway, count));
    source = halfway;
  }
  RMK_TRY(axis_run(engine, &job->across, source, target, count));
  return axis_chunk_send(engine, chunk);
}

// A chunk holds whole transforms, and at least one.
static size_t chunk_points(const rmk_engine *engine, const axis_job *job) {
  size_t transform_points = (size_t)job->across.lines.length * MAX(job->down.lines.length, 1);
  size_t room = MIN(MAX_CHUNK_POINTS, engine->traits.buffer_bytes / sizeof(cl_double2));
  return MAX(room / transform_points, 1) * transform_points;
}

// Each chunk is started before the one before it is delivered, so that the device has work meanwhile.
static rmk_status run_chunks(rmk_engine *engine, axis_job *job, const rmk_array *in, const rmk_array *out) {
  size_t total = rmk_array_size(in) / rmk_type_size(in->type), step = chunk_points(engine, job);
  axis_chunk *previous = NULL;
  for (size_t first = 0; first < total; first += step) {
    axis_chunk *chunk = &job->chunks[first / step % COUNT_OF(job->chunks)];
    if (previous)
      RMK_TRY(engine_check_stop(engine));
    RMK_TRY(start_chunk(engine, job, chunk, in, out, first, MIN(step, total - first)));
    if (previous)
      RMK_TRY(axis_chunk_deliver(engine, previous, out));
    previous = chunk;
  }
  return previous ? axis_chunk_deliver(engine, previous, out) : RMK_OK;
}

static rmk_status check(const rmk_engine *engine, unsigned dims, const rmk_array *in, const rmk_array *out) {
  if (!engine)
    return FAIL(RMK_ERROR_ARGUMENT, "engine is NULL");
  RMK_TRY(array_check_input(in, "the input"));
  RMK_TRY(array_check_output(out, "the result"));
  if (dims > 2 || dims > in->rank)
    return FAIL(RMK_ERROR_ARGUMENT, "the shape %s has no transform in %u dimensions",
                array_shape_text(in).text, dims);
  if (type_is_integer(out->type))
    return FAIL(RMK_ERROR_ARGUMENT, "the result is %s, but must be complex, or floats for magnitudes",
                type_name(out->type));
  return axis_check_arrays(engine, in, out, in->rank - dims);
}

static axis_transform axis_of(const rmk_fft_options *options, size_t length, size_t stride, rmk_type result) {
  return (axis_transform){.lines = {.length = (cl_uint)length,
                                    .stride = stride,
                                    .inverse = options->inverse,
                                    .centred = options->centred,
                                    .hann = options->hann},
                          .doubles = !type_is_single(result)};
}

rmk_status rmk_fft(rmk_engine *engine, const rmk_fft_options *options, const rmk_array *in,
                   const rmk_array *out) {
  rmk_fft_options ours;
  RMK_TRY(struct_import(&ours, sizeof ours, options));
  RMK_TRY(check(engine, MAX(ours.dims, 1), in, out));
  size_t width = array_length(in);
  axis_job job = {.across = axis_of(&ours, width, 1, out->type)};
  if (ours.dims == 2)
    job.down = axis_of(&ours, in->shape[in->rank - 2], width, out->type);
  rmk_status status = run_chunks(engine, &job, in, out);
  return axis_job_end(engine, &job, status);
}
