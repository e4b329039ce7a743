// Verdicts on what a driver really does, as against what it says. Each is reached once, by a test on the
// device, and then kept in the disk cache for as long as the device, its driver and our kernels stay the
// same.
#ifndef DEVICE_VERDICT_H
#define DEVICE_VERDICT_H

#include "device/engine.h"

typedef struct {
  const char *name;  // tells it from every other test
  const char *fault; // completes "the driver of X ...", in the note that each engine gives if it fails
  rmk_status (*run)(rmk_engine *engine, const void *context, bool *passes);
  const void *context;
} driver_test;

rmk_status verdict_find(rmk_engine *engine, const driver_test *test, bool *passes);

void verdict_release_all(rmk_engine *engine);

#endif
