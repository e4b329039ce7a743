// The known answer is that of a wave whose frequency lies midway between two bins. For an odd m, the forward
// transform of exp(i pi m j / N) is 1 + i cot(pi (m - 2k) / 2N), so no input or output is zero. In two
// dimensions, both are products of two such.
#include "device/fft/check.h"

#include "device/build_log.h"
#include "device/fft/plans.h"
#include "device/verdict.h"
#include <complex.h>
#include <math.h>
#include <stdlib.h>

// The error allowed, relative to the answer, in the 2-norm. A sound driver stays below a twentieth of these.
#define SINGLE_TOLERANCE 2e-5
#define DOUBLE_TOLERANCE 1e-13

typedef struct {
  const fft_route *route;
  const fft_request *request;
} trial;

// The odd m above, which puts the wave about a third of the way through the bins.
static size_t half_cycles(size_t length) { return length / 3 * 2 + 1; }

static double complex input_at(size_t length, size_t j) {
  size_t m = half_cycles(length);
  return cexp(I * PI * (double)(m * j % (2 * length)) / (double)length);
}

static double complex answer_at(size_t length, size_t k, bool inverse) {
  size_t m = half_cycles(length);
  double distance = remainder((double)m + (inverse ? 2 : -2) * (double)k, 2 * (double)length);
  return 1 + I / tan(PI * distance / (2 * (double)length));
}

static void write_input(fft_shape shape, void *points) {
  for (size_t y = 0, at = 0; y < shape.height; y++) {
    double complex down = input_at(shape.height, y);
    for (size_t x = 0; x < shape.width; x++, at++) {
      double complex value = down * input_at(shape.width, x);
      if (shape.doubles)
        ((double complex *)points)[at] = value;
      else
        ((float complex *)points)[at] = (float complex)value;
    }
  }
}

static double power_of(double complex x) { return creal(x) * creal(x) + cimag(x) * cimag(x); }

static bool is_answer(const fft_request *request, const void *points) {
  fft_shape shape = request->shape;
  double error = 0;
  for (size_t y = 0, at = 0; y < shape.height; y++) {
    double complex down = answer_at(shape.height, y, request->inverse);
    for (size_t x = 0; x < shape.width; x++, at++) {
      double complex value = shape.doubles ? ((const double complex *)points)[at]
                                           : (double complex)((const float complex *)points)[at];
      error += power_of(value - down * answer_at(shape.width, x, request->inverse));
    }
  }
  double norm = (double)(shape.width * shape.height); // the answer's, by Parseval's theorem
  return sqrt(error) <= norm * (shape.doubles ? DOUBLE_TOLERANCE : SINGLE_TOLERANCE);
}

// The wave is the last of a batch as large as the one that is wanted, so that both use the same plan.
static rmk_status transform_last(rmk_engine *engine, const trial *test, buffer *data, void *points,
                                 size_t size) {
  size_t offset = (test->request->count - 1) * size;
  RMK_TRY(buffer_fill(engine, data, 0, offset + size));
  RMK_TRY(buffer_write(engine, data, offset, points, size));
  RMK_TRY(test->route->run(engine, test->request, data->memory));
  return buffer_download(engine, data, offset, points, size);
}

static rmk_status try_route(rmk_engine *engine, const void *context, bool *passes) {
  const trial *test = context;
  fft_shape shape = test->request->shape;
  size_t size = shape.width * shape.height * fft_point_bytes(shape);
  char *points;
  RMK_TRY(ALLOCATE(points, size));
  write_input(shape, points);
  buffer data = {0};
  rmk_status status = transform_last(engine, test, &data, points, size);
  *passes = status == RMK_OK && is_answer(test->request, points);
  buffer_release(&data);
  free(points);
  return status;
}

rmk_status fft_check(rmk_engine *engine, const fft_route *route, const fft_request *request, bool *passes) {
  char fault[200] = "";
  append(fault, sizeof fault, "gives wrong %s transforms of %zux%zu %s %s (clFFT %s)",
         request->inverse ? "inverse" : "forward", request->shape.width, request->shape.height,
         request->shape.doubles ? "doubles" : "floats", route->name, fft_version().text);
  trial context = {route, request};
  driver_test test = {.name = fault, .fault = fault, .run = try_route, .context = &context};
  return verdict_find(engine, &test, passes);
}

// The program is built with no options, as clFFT's are.
static rmk_status try_uncast_pointer(rmk_engine *engine, const void *unused, bool *converts) {
  (void)unused;
  const char *text = "kernel void widen(global float2 *pairs) { global float4 *fours = pairs; *fours = 0; }";
  cl_int error;
  cl_program probe = clCreateProgramWithSource(engine->context, 1, &text, NULL, &error);
  CL_TRY(error, "create a program");
  build_log log = build_log_begin(engine);
  error = clBuildProgram(probe, 1, &engine->device, "", NULL, NULL);
  build_log_discard(log);
  clReleaseProgram(probe);
  *converts = error == CL_SUCCESS;
  return error == CL_BUILD_PROGRAM_FAILURE ? RMK_OK : opencl_status(error, "build a program");
}

rmk_status fft_check_compiler(rmk_engine *engine, bool *converts) {
  static const driver_test test = {
      .name = "pointers",
      .fault = "rejects clFFT's usual kernels, so transforms are split into simpler ones",
      .run = try_uncast_pointer};
  return verdict_find(engine, &test, converts);
}
