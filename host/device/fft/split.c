// clFFT's kernels have a line of code that strict compilers reject, and leave it out when a callback stores
// their results. But a plan of several kernels gives the callback only to its last. So a transform is split
// here, into shorter ones that take one kernel each.
#include "device/fft/split.h"

#include "device/fft/plans.h"
#include "device/program.h"

#define MAX_ONE_KERNEL_LENGTH 1024 // clFFT may take several kernels for a longer transform

typedef enum { NO_TWIDDLES, WITH_TWIDDLES } twiddling;

// Matrices in `data`, and as much spare memory.
typedef struct {
  rmk_engine *engine;
  bool doubles, inverse;
  cl_mem data, spare;
  size_t points; // in all
} split_job;

// Writes into the spare memory, which then swaps roles with `data`.
static rmk_status transpose(split_job *job, size_t width, size_t height, twiddling twiddles) {
  program kernels = {.file = "device/fft/transpose.cl"};
  program_define_word(&kernels, "REAL", job->doubles ? "double" : "float");
  int sign = 0;
  if (twiddles == WITH_TWIDDLES)
    sign = job->inverse ? 1 : -1;
  cl_mem from = job->data;
  job->data = job->spare;
  job->spare = from;
  return LAUNCH(job->engine, &kernels, "transpose",
                grid_of(job->engine, height, width, job->points / width / height), ARG(from), ARG(job->data),
                ARG_UINT(width), ARG_UINT(height), ARG_INT(sign));
}

// The length itself if it takes one kernel, and otherwise a factor to split it by. clFFT mixes the radices 7,
// 11 and 13 with others in several kernels.
static size_t first_factor(size_t length) {
  static const size_t lone_radices[] = {7, 11, 13};
  for (size_t i = 0; i < COUNT_OF(lone_radices); i++)
    if (length % lone_radices[i] == 0)
      return lone_radices[i];
  if (length <= MAX_ONE_KERNEL_LENGTH)
    return length;
  size_t factor = 1; // the largest up to the square root
  for (size_t candidate = 2; candidate * candidate <= length; candidate++)
    if (length % candidate == 0)
      factor = candidate;
  return factor;
}

static rmk_status run_one_kernel(const split_job *job, size_t length) {
  fft_request request = {
      .shape = {.width = length, .height = 1, .doubles = job->doubles, .needs_clfft = true},
      .count = job->points / length,
      .inverse = job->inverse};
  bool by_callback = true;
  return fft_plan_run(job->engine, &request, by_callback, job->data);
}

// Cooley and Tukey's step: columns, twiddles, rows.
static rmk_status transform_lines(split_job *job, size_t length) {
  if (length == 1)
    return RMK_OK;
  size_t height = first_factor(length), width = length / height;
  if (width == 1)
    return run_one_kernel(job, length);
  RMK_TRY(transpose(job, width, height, NO_TWIDDLES));
  RMK_TRY(transform_lines(job, height));
  RMK_TRY(transpose(job, height, width, WITH_TWIDDLES));
  RMK_TRY(transform_lines(job, width));
  return transpose(job, width, height, NO_TWIDDLES);
}

static rmk_status transform_split(split_job job, fft_shape shape, buffer *spare) {
  cl_mem original = job.data;
  size_t bytes = job.points * fft_point_bytes(shape);
  if (shape.height > 1 || first_factor(shape.width) < shape.width)
    RMK_TRY(buffer_reserve(job.engine, spare, bytes));
  job.spare = spare->memory;
  RMK_TRY(transform_lines(&job, shape.width));
  if (shape.height > 1) {
    RMK_TRY(transpose(&job, shape.width, shape.height, NO_TWIDDLES));
    RMK_TRY(transform_lines(&job, shape.height));
    RMK_TRY(transpose(&job, shape.height, shape.width, NO_TWIDDLES));
  }
  if (job.data == original)
    return RMK_OK;
  return opencl_status(clEnqueueCopyBuffer(job.engine->queue, job.data, original, 0, 0, bytes, 0, NULL, NULL),
                       "copy a buffer");
}

rmk_status fft_split_run(rmk_engine *engine, const fft_request *request, cl_mem data) {
  split_job job = {.engine = engine,
                   .doubles = request->shape.doubles,
                   .inverse = request->inverse,
                   .data = data,
                   .points = fft_points(request)};
  buffer spare = {0};
  rmk_status status = transform_split(job, request->shape, &spare);
  buffer_release(&spare); // OpenCL keeps it until the kernels that use it have run
  return status;
}
