// rmk_fft(): a batch of transforms, a chunk at a time.
#include "base/array.h"
#include "fourier/axis.h"
#include <ringmark/fourier.h>

#define CHUNK_POINTS ((size_t)1 << 20)

typedef struct {
  rmk_engine *engine;
  const rmk_array *in, *out;
  unsigned dims;
  axis_transform across, down;
  window source, target;
  buffer halfway; // between the two axes
} fft_job;

static rmk_status run_chunk(fft_job *job, size_t first, size_t count) {
  rmk_engine *engine = job->engine;
  size_t in_size = rmk_type_size(job->in->type), out_size = rmk_type_size(job->out->type);
  RMK_TRY(window_open_input(engine, &job->source, job->in, first * in_size, count * in_size,
                            array_overlaps(job->in, job->out)));
  RMK_TRY(window_open_output(engine, &job->target, job->out, first * out_size, count * out_size));
  elements source = {job->source.memory, job->source.first, job->in->type, 0};
  elements target = {job->target.memory, job->target.first, job->out->type,
                     type_is_complex(job->out->type) ? KEEP_BOTH_PARTS : KEEP_MAGNITUDE};
  if (job->dims == 2) {
    rmk_type type = job->down.doubles ? RMK_COMPLEX128 : RMK_COMPLEX64;
    RMK_TRY(buffer_reserve(engine, &job->halfway, count * rmk_type_size(type)));
    elements halfway = {job->halfway.memory, 0, type, KEEP_BOTH_PARTS};
    RMK_TRY(axis_run(engine, &job->down, source, halfway, count));
    source = halfway;
  }
  RMK_TRY(axis_run(engine, &job->across, source, target, count));
  RMK_TRY(window_end_output(engine, &job->target));
  RMK_TRY(engine_finish(engine));
  return window_deliver_output(engine, &job->target, job->out);
}

static rmk_status run_chunks(fft_job *job) {
  size_t each = (size_t)job->across.lines.length * job->down.lines.length;
  size_t total = rmk_array_size(job->in) / rmk_type_size(job->in->type);
  size_t room = MIN(CHUNK_POINTS, job->engine->traits.buffer_bytes / sizeof(cl_double2)),
         step = MAX(room / each, 1) * each;
  for (size_t first = 0; first < total; first += step)
    RMK_TRY(run_chunk(job, first, MIN(step, total - first)));
  return RMK_OK;
}

static rmk_status check(const fft_job *job) {
  if (!job->engine)
    return FAIL(RMK_ERROR_ARGUMENT, "engine is NULL");
  RMK_TRY(array_check(job->in, "the input", false));
  RMK_TRY(array_check(job->out, "the result", true));
  if (job->dims > 2 || job->dims > job->in->rank)
    return FAIL(RMK_ERROR_ARGUMENT, "the shape %s has no transform in %u dimensions",
                array_shape_text(job->in).text, job->dims);
  if (type_is_integer(job->out->type))
    return FAIL(RMK_ERROR_ARGUMENT, "the result is %s, but must be complex, or floats for magnitudes",
                type_name(job->out->type));
  return axis_check_arrays(job->engine, job->in, job->out, job->in->rank - job->dims);
}

rmk_status rmk_fft(rmk_engine *engine, const rmk_fft_options *options, const rmk_array *in,
                   const rmk_array *out) {
  rmk_fft_options ours;
  RMK_TRY(struct_import(&ours, sizeof ours, options));
  fft_job job = {.engine = engine, .in = in, .out = out, .dims = MAX(ours.dims, 1)};
  RMK_TRY(check(&job));
  job.across = job.down = (axis_transform){.lines = {.length = (cl_uint)array_length(in),
                                                     .stride = 1,
                                                     .inverse = ours.inverse,
                                                     .centred = ours.centred,
                                                     .hann = ours.hann},
                                           .doubles = !type_is_single(out->type)};
  job.down.lines.length = job.dims == 2 ? (cl_uint)in->shape[in->rank - 2] : 1;
  job.down.lines.stride = array_length(in);
  rmk_status status = run_chunks(&job);
  if (status != RMK_OK)
    clFinish(engine->queue);
  axis_release(&job.across);
  axis_release(&job.down);
  window_release(&job.source);
  window_release(&job.target);
  buffer_release(&job.halfway);
  return status;
}
