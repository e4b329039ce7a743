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
  buffer ranks; // one for each frequency, which grows with its strength; see kernels/fourier/strongest.cl
  cl_uint *host_ranks;
} rebuild_job;

// Ranks above `rank` stay, and those equal to it before the index `ties_end`.
typedef struct {
  cl_uint rank;
  cl_ulong ties_end;
} rank_cut;

static size_t count_at_least(const cl_uint *ranks, size_t total, cl_uint least) {
  size_t count = 0;
  for (size_t i = 0; i < total; i++)
    count += ranks[i] >= least ? 1 : 0;
  return count;
}

// Finds the lowest rank that stays, a bit at a time. Ranks come from floats without their sign bit.
static rank_cut find_cut(const cl_uint *ranks, size_t total, size_t wanted) {
  rank_cut cut = {0};
  for (cl_uint bit = 1U << 30; bit; bit /= 2)
    if (count_at_least(ranks, total, cut.rank | bit) >= wanted)
      cut.rank |= bit;
  size_t taken = count_at_least(ranks, total, cut.rank + 1);
  for (; cut.ties_end < total && taken < wanted; cut.ties_end++)
    if (ranks[cut.ties_end] == cut.rank)
      taken++;
  return cut;
}

static rmk_status drop_weak(rebuild_job *job, size_t wanted) {
  rmk_engine *engine = job->engine;
  size_t total = job->width * job->height;
  grid range = grid_of(engine, job->width, job->height, 1);
  cl_uint2 size = {{(cl_uint)job->width, (cl_uint)job->height}};
  RMK_TRY(ALLOCATE(job->host_ranks, total));
  RMK_TRY(buffer_reserve(engine, &job->ranks, total * sizeof(cl_uint)));
  RMK_TRY(LAUNCH(engine, &kernels, "rank_frequencies", range, ARG(job->axes.spectrum.memory), ARG(size),
                 ARG_UINT(job->channels), ARG(job->ranks.memory)));
  RMK_TRY(buffer_download(engine, &job->ranks, 0, job->host_ranks, total * sizeof(cl_uint)));
  rank_cut cut = find_cut(job->host_ranks, total, wanted);
  return LAUNCH(engine, &kernels, "drop_weak", range, ARG(job->axes.spectrum.memory), ARG(size),
                ARG_UINT(job->channels), ARG(job->ranks.memory), ARG(cut.rank), ARG(cut.ties_end));
}

static rmk_status rebuild(rebuild_job *job, const rmk_array *in, size_t wanted, const rmk_array *out) {
  rmk_engine *engine = job->engine;
  size_t count = job->width * job->height * job->channels;
  RMK_TRY(buffer_reserve(engine, &job->axes.spectrum, count * sizeof(cl_float2)));
  axis_chunk *whole = job->axes.chunks;
  RMK_TRY(axis_chunk_open(engine, whole, in, out, 0, count));
  elements source = {.memory = whole->source.memory, .type = in->type};
  elements spectrum = {.memory = job->axes.spectrum.memory, .type = RMK_COMPLEX64, .keeps = KEEP_BOTH_PARTS};
  elements target = {.memory = whole->target.memory, .type = out->type, .keeps = KEEP_REAL_PART};
  RMK_TRY(axis_run(engine, &job->axes.across, source, spectrum, count));
  RMK_TRY(axis_run(engine, &job->axes.down, spectrum, spectrum, count));
  RMK_TRY(drop_weak(job, wanted));
  job->axes.across.lines.inverse = true;
  job->axes.down.lines.inverse = true;
  RMK_TRY(axis_run(engine, &job->axes.down, spectrum, spectrum, count));
  RMK_TRY(axis_run(engine, &job->axes.across, spectrum, target, count));
  RMK_TRY(axis_chunk_send(engine, whole));
  return axis_chunk_deliver(engine, whole, out);
}

rmk_status rmk_keep_strongest(rmk_engine *engine, const rmk_array *in, size_t count, const rmk_array *out) {
  if (!engine)
    return FAIL(RMK_ERROR_ARGUMENT, "engine is NULL");
  if (!count)
    return FAIL(RMK_ERROR_ARGUMENT, "at least one frequency must be kept");
  RMK_TRY(array_check_input(in, "the input"));
  RMK_TRY(array_check_output(out, "the result"));
  if (in->rank < 2 || in->rank > 3 || type_is_complex(in->type) || out->type != in->type)
    return FAIL(RMK_ERROR_ARGUMENT, "the input and the result must be of one real type, with 2 or 3 axes");
  RMK_TRY(axis_check_arrays(engine, in, out, 0));
  rebuild_job job = {.engine = engine,
                     .width = in->shape[1],
                     .height = in->shape[0],
                     .channels = in->rank == 3 ? in->shape[2] : 1};
  job.axes.across.lines = (line_layout){.length = (cl_uint)job.width, .stride = job.channels};
  job.axes.down.lines = (line_layout){.length = (cl_uint)job.height, .stride = job.width * job.channels};
  rmk_status status = rebuild(&job, in, count, out);
  status = axis_job_end(engine, &job.axes, status);
  buffer_release(&job.ranks);
  free(job.host_ranks);
  return status;
}
