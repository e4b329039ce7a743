#include "device/probes.h"

#include "device/buffer.h"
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
