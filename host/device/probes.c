#include "device/probes.h"

#include "device/buffer.h"
#include "device/build_log.h"
#include "device/program.h"
#include "device/verdict.h"

#define SQUARES 5 // of multiply_add.cl

static rmk_status try_multiply_add(rmk_engine *engine, const void *unused, bool *fuses) {
  (void)unused;
  static const program probe = {.file = "device/multiply_add.cl"};
  // (2^30 + k)^2 is 2^60 + k 2^31 + k^2, and a double has no room for the last of those.
  double values[SQUARES];
  for (int i = 0; i < SQUARES; i++)
    values[i] = 0x1p30 + i + 1;
  buffer memory = {0};
  rmk_status status = buffer_upload(engine, &memory, values, sizeof values);
  if (status == RMK_OK)
    status = LAUNCH(engine, &probe, "find_rounding_errors", ((grid){{1}, 1}), ARG(memory.memory));
  if (status == RMK_OK)
    status = buffer_download(engine, &memory, 0, values, sizeof values);
  buffer_release(&memory);
  *fuses = true;
  for (int i = 0; i < SQUARES; i++)
    *fuses = *fuses && values[i] == (i + 1) * (i + 1);
  return status;
}

rmk_status probe_fuses_doubles(rmk_engine *engine, bool *fuses) {
  static const driver_test test = {"multiply-add",
                                   "rounds a multiply-add twice, so exact results are made without doubles",
                                   try_multiply_add, NULL};
  return verdict_find(engine, &test, fuses);
}

// With no options, as clFFT builds its own.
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

rmk_status probe_converts_pointers(rmk_engine *engine, bool *converts) {
  static const driver_test test = {"pointers",
                                   "rejects clFFT's usual kernels, so transforms are split into simpler ones",
                                   try_uncast_pointer, NULL};
  return verdict_find(engine, &test, converts);
}
