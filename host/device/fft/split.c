// clFFT leaves out the line that strict compilers reject when a callback stores its results. But a plan of
// several kernels gives the callback only to its last. So a transform is split here, into lines that take one
// kernel each.
#include "device/fft/split.h"

#include "device/fft/plans.h"
#include "device/program.h"

#define LONGEST_IN_ONE_KERNEL 1024

// Matrices in `data`, and as much spare memory.
typedef struct {
  rmk_engine *engine;
  bool doubles, inverse;
  cl_mem data, spare;
  size_t points; // in all
} split_job;

// The result is in the memory that was spare.
static rmk_status transpose(split_job *job, size_t width, size_t height, bool twiddles) {
  program kernels = {.file = "device/fft/transpose.cl"};
  program_define_word(&kernels, "REAL", job->doubles ? "double" : "float");
  cl_mem from = job->data;
  job->data = job->spare;
  job->spare = from;
  return LAUNCH(job->engine, &kernels, "transpose",
                grid_of(job->engine, height, width, job->points / width / height), ARG(from), ARG(job->data),
                ARG_UINT(width), ARG_UINT(height), ARG_INT(twiddles ? 2 * job->inverse - 1 : 0));
}

// The length itself if it takes one kernel, and otherwise a factor to split it by. clFFT mixes the radices 7,
// 11 and 13 with others in several kernels.
static size_t first_factor(size_t length) {
  static const size_t lone_radices[] = {7, 11, 13};
  for (size_t i = 0; i < COUNT_OF(lone_radices); i++)
    if (length % lone_radices[i] == 0)
      return lone_radices[i];
  size_t factor = 1;
  for (size_t candidate = 2; candidate * candidate <= length; candidate++)
    factor = length % candidate ? factor : candidate;
  return length <= LONGEST_IN_ONE_KERNEL ? length : factor;
}

// Cooley and Tukey's step: columns, twiddles, rows.
static rmk_status transform_lines(split_job *job, size_t length) {
  size_t height = first_factor(length), width = length / height;
  if (length == 1)
    return RMK_OK;
  if (width == 1)
    return fft_plan_run(job->engine,
                        &(fft_request){{length, 1, job->doubles, true}, job->points / length, job->inverse},
                        true, job->data);
  RMK_TRY(transpose(job, width, height, false));
  RMK_TRY(transform_lines(job, height));
  RMK_TRY(transpose(job, height, width, true));
  RMK_TRY(transform_lines(job, width));
  return transpose(job, width, height, false);
}

static rmk_status transform_split(split_job job, fft_shape shape, buffer *spare) {
  cl_mem wanted = job.data;
  size_t bytes = job.points * fft_point_bytes(shape);
  if (shape.height > 1 || first_factor(shape.width) < shape.width)
    RMK_TRY(buffer_reserve(job.engine, spare, bytes));
  job.spare = spare->memory;
  RMK_TRY(transform_lines(&job, shape.width));
  if (shape.height > 1) {
    RMK_TRY(transpose(&job, shape.width, shape.height, false));
    RMK_TRY(transform_lines(&job, shape.height));
    RMK_TRY(transpose(&job, shape.height, shape.width, false));
  }
  if (job.data == wanted)
    return RMK_OK;
  return opencl_status(clEnqueueCopyBuffer(job.engine->queue, job.data, wanted, 0, 0, bytes, 0, NULL, NULL),
                       "copy a buffer");
}

rmk_status fft_split_run(rmk_engine *engine, const fft_request *request, cl_mem data) {
  split_job job = {engine, request->shape.doubles, request->inverse, data, NULL, fft_points(request)};
  buffer spare = {0};
  rmk_status status = transform_split(job, request->shape, &spare);
  buffer_release(&spare); // OpenCL keeps it until the kernels that use it have run
  return status;
}
