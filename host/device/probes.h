// Tests for two faults that real drivers have.
#ifndef DEVICE_PROBES_H
#define DEVICE_PROBES_H

#include "device/engine.h"

// Whether the multiply-add of doubles rounds only once, as every driver with doubles claims.
rmk_status probe_fuses_doubles(rmk_engine *engine, bool *fuses);

// Whether the compiler converts a pointer with no cast, as clFFT's kernels ask it to.
rmk_status probe_converts_pointers(rmk_engine *engine, bool *converts);

#endif
