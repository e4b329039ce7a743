// rmk_keep_strongest(): a picture from its strongest frequencies.
#include "base/array.h"
#include "device/program.h"
#include "fourier/axis.h"
#include <ringmark/fourier.h>
#include <stdlib.h>

static const program kernels = {.file = "fourier/strongest.cl"};

typedef struct {
  rmk_engine *engine;
  size_t width, height, channels;
  axis_job axes;
  buffer ranks;
  cl_uint *host_ranks;
} rebuild_job;

static size_t count_at_least(const cl_uint *ranks, size_t total, cl_uint least) {
  size_t count = 0;
  for (size_t i = 0; i < total; i++)
    count += ranks[i] >= least;
  return count;
}

// Finds the lowest rank that stays, a bit at a time, and where its ties end.
static void find_cut(const cl_uint *ranks, size_t total, size_t wanted, cl_uint *least, cl_ulong *end) {
  *least = 0;
  for (cl_uint bit = 1U << 30; bit; bit /= 2)
    *least |= count_at_least(ranks, total, *least | bit) >= wanted ? bit : 0;
  size_t taken = count_at_least(ranks, total, *least + 1);
  for (*end = 0; *end < total && taken < wanted; ++*end)
    taken += ranks[*end] == *least;
}

static rmk_status drop_weak(rebuild_job *job, size_t wanted) {
  rmk_engine *engine = job->engine;
  size_t total = job->width * job->height;
  grid shape = grid_of(engine, job->width, job->height, 1);
  cl_uint2 size = {{(cl_uint)job->width, (cl_uint)job->height}};
  cl_uint least;
  cl_ulong end;
  RMK_TRY(ALLOCATE(job->host_ranks, total));
  RMK_TRY(buffer_reserve(engine, &job->ranks, total * sizeof(cl_uint)));
  RMK_TRY(LAUNCH(engine, &kernels, "rank_frequencies", shape, ARG(job->axes.spectrum.memory), ARG(size),
                 ARG_UINT(job->channels), ARG(job->ranks.memory)));
  RMK_TRY(buffer_download(engine, &job->ranks, 0, job->host_ranks, total * sizeof(cl_uint)));
  find_cut(job->host_ranks, total, wanted, &least, &end);
  return LAUNCH(engine, &kernels, "drop_weak", shape, ARG(job->axes.spectrum.memory), ARG(size),
                ARG_UINT(job->channels), ARG(job->ranks.memory), ARG(least), ARG(end));
}

static rmk_status rebuild(rebuild_job *job, const rmk_array *in, size_t wanted, const rmk_array *out) {
  rmk_engine *engine = job->engine;
  size_t count = job->width * job->height * job->channels;
  RMK_TRY(buffer_reserve(engine, &job->axes.spectrum, count * sizeof(cl_float2)));
  axis_chunk *whole = job->axes.chunks;
  RMK_TRY(axis_chunk_open(engine, whole, in, out, 0, count));
  elements spectrum = {job->axes.spectrum.memory, 0, RMK_COMPLEX64, KEEP_BOTH_PARTS};
  RMK_TRY(
      axis_run(engine, &job->axes.across, (elements){whole->source.memory, 0, in->type, 0}, spectrum, count));
  RMK_TRY(axis_run(engine, &job->axes.down, spectrum, spectrum, count));
  RMK_TRY(drop_weak(job, wanted));
  job->axes.across.lines.inverse = job->axes.down.lines.inverse = true;
  RMK_TRY(axis_run(engine, &job->axes.down, spectrum, spectrum, count));
  RMK_TRY(axis_run(engine, &job->axes.across, spectrum,
                   (elements){whole->target.memory, 0, out->type, KEEP_REAL_PART}, count));
  RMK_TRY(axis_chunk_send(engine, whole));
  return axis_chunk_deliver(engine, whole, out);
}

rmk_status rmk_keep_strongest(rmk_engine *engine, const rmk_array *in, size_t count, const rmk_array *out) {
  if (!engine || !count)
    return FAIL(RMK_ERROR_ARGUMENT, engine ? "at least one frequency must be kept" : "engine is NULL");
  RMK_TRY(array_check(in, "the input", false));
  RMK_TRY(array_check(out, "the result", true));
  if (in->rank < 2 || in->rank > 3 || type_is_complex(in->type) || out->type != in->type)
    return FAIL(RMK_ERROR_ARGUMENT, "the input and the result must be of one real type, with 2 or 3 axes");
  RMK_TRY(axis_check_arrays(engine, in, out, 0));
  rebuild_job job = {.engine = engine,
                     .width = in->shape[1],
                     .height = in->shape[0],
                     .channels = in->rank == 3 ? in->shape[2] : 1};
  job.axes.across.lines = (line_layout){.length = (cl_uint)job.width, .stride = job.channels};
  job.axes.down.lines = (line_layout){.length = (cl_uint)job.height, .stride = job.width * job.channels};
  rmk_status status = axis_job_end(engine, &job.axes, rebuild(&job, in, count, out));
  buffer_release(&job.ranks);
  free(job.host_ranks);
  return status;
}
