// Finding devices through the ICD loader.
#ifndef DEVICE_DISCOVER_H
#define DEVICE_DISCOVER_H

#include "device/opencl.h"
#include <ringmark/engine.h>

// `wanted` is a number, a kind, part of a name, or NULL for the first device.
rmk_status device_select(const char *wanted, cl_device_id *device);
rmk_status device_describe(cl_device_id device, rmk_device_info *info);
bool device_is_pocl(const rmk_device_info *info);

#endif
