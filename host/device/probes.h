// A test for a fault that real drivers have; see docs/drivers.md, "Checks before first use".
#ifndef DEVICE_PROBES_H
#define DEVICE_PROBES_H

#include "device/engine.h"

// Whether the multiply-add of doubles rounds only once, as every driver with doubles claims.
rmk_status probe_fuses_doubles(rmk_engine *engine, bool *fuses);

#endif
