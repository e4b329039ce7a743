#include "device/probes.h"

#include "device/buffer.h"
#include "device/program.h"
#include "device/verdict.h"

#define SQUARES 5 // that multiply_add.cl takes: a vector of four, and a scalar

static rmk_status try_multiply_add(rmk_engine *engine, const void *unused, bool *fuses) {
  (void)unused;
  static const program probe = {.file = "device/multiply_add.cl", .skips_pocl_binary = true};
  // (2^30 + k)^2 is 2^60 + k 2^31 + k^2, and a double has no room for the last of those.
  double values[SQUARES];
  for (int i = 0; i < SQUARES; i++)
    values[i] = 0x1p30 + i + 1;
  grid one_item = {.items = {1}, .group = 1};
  buffer memory = {0};
  rmk_status status = buffer_upload(engine, &memory, values, sizeof values);
  if (status == RMK_OK)
    status = LAUNCH(engine, &probe, "find_rounding_errors", one_item, ARG(memory.memory));
  if (status == RMK_OK)
    status = buffer_download(engine, &memory, 0, values, sizeof values);
  buffer_release(&memory);
  *fuses = true;
  for (int i = 0; i < SQUARES; i++)
    if (values[i] != (i + 1) * (i + 1))
      *fuses = false;
  return status;
}

rmk_status probe_fuses_doubles(rmk_engine *engine, bool *fuses) {
  static const driver_test test = {
      .name = "multiply-add",
      .fault = "rounds a multiply-add twice, so exact results are made without doubles",
      .run = try_multiply_add};
  return verdict_find(engine, &test, fuses);
}
