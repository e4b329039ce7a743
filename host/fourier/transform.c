// rmk_fft(): a batch of transforms, a chunk at a time.
#include "base/array.h"
#include "fourier/axis.h"
#include <ringmark/fourier.h>

#define CHUNK_POINTS ((size_t)1 << 20)

static rmk_status start_chunk(rmk_engine *engine, axis_job *job, axis_chunk *chunk, const rmk_array *in,
                              const rmk_array *out, size_t first, size_t count) {
  RMK_TRY(axis_chunk_open(engine, chunk, in, out, first, count));
  elements source = {chunk->source.memory, chunk->source.first, in->type, 0};
  elements target = {chunk->target.memory, chunk->target.first, out->type,
                     type_is_complex(out->type) ? KEEP_BOTH_PARTS : KEEP_MAGNITUDE};
  if (job->down.lines.length) {
    rmk_type type = job->down.doubles ? RMK_COMPLEX128 : RMK_COMPLEX64;
    RMK_TRY(buffer_reserve(engine, &job->spectrum, count * rmk_type_size(type)));
    elements halfway = {job->spectrum.memory, 0, type, KEEP_BOTH_PARTS};
    RMK_TRY(axis_run(engine, &job->down, source, halfway, count));
    source = halfway;
  }
  RMK_TRY(axis_run(engine, &job->across, source, target, count));
  return axis_chunk_send(engine, chunk);
}

static rmk_status run_chunks(rmk_engine *engine, axis_job *job, const rmk_array *in, const rmk_array *out) {
  size_t each = (size_t)job->across.lines.length * MAX(job->down.lines.length, 1);
  size_t total = rmk_array_size(in) / rmk_type_size(in->type);
  size_t room = MIN(CHUNK_POINTS, engine->traits.buffer_bytes / sizeof(cl_double2)),
         step = MAX(room / each, 1) * each;
  size_t count = divide_up(total, step);
  for (size_t i = 0; count && i <= count; i++) {
    if (i > 0 && i < count)
      RMK_TRY(engine_check_stop(engine));
    if (i < count)
      RMK_TRY(start_chunk(engine, job, &job->chunks[i % 2], in, out, i * step, MIN(step, total - i * step)));
    if (i > 0)
      RMK_TRY(axis_chunk_deliver(engine, &job->chunks[1 - i % 2], out));
  }
  return RMK_OK;
}

static rmk_status check(const rmk_engine *engine, unsigned dims, const rmk_array *in, const rmk_array *out) {
  if (!engine)
    return FAIL(RMK_ERROR_ARGUMENT, "engine is NULL");
  RMK_TRY(array_check(in, "the input", false));
  RMK_TRY(array_check(out, "the result", true));
  if (dims > 2 || dims > in->rank)
    return FAIL(RMK_ERROR_ARGUMENT, "the shape %s has no transform in %u dimensions",
                array_shape_text(in).text, dims);
  if (type_is_integer(out->type))
    return FAIL(RMK_ERROR_ARGUMENT, "the result is %s, but must be complex, or floats for magnitudes",
                type_name(out->type));
  return axis_check_arrays(engine, in, out, in->rank - dims);
}

rmk_status rmk_fft(rmk_engine *engine, const rmk_fft_options *options, const rmk_array *in,
                   const rmk_array *out) {
  rmk_fft_options ours;
  RMK_TRY(struct_import(&ours, sizeof ours, options));
  RMK_TRY(check(engine, MAX(ours.dims, 1), in, out));
  axis_job job = {0};
  job.across = job.down = (axis_transform){.lines = {.length = (cl_uint)array_length(in),
                                                     .stride = 1,
                                                     .inverse = ours.inverse,
                                                     .centred = ours.centred,
                                                     .hann = ours.hann},
                                           .doubles = !type_is_single(out->type)};
  job.down.lines.length = ours.dims == 2 ? (cl_uint)in->shape[in->rank - 2] : 0;
  job.down.lines.stride = array_length(in);
  return axis_job_end(engine, &job, run_chunks(engine, &job, in, out));
}
