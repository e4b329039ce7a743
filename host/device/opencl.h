// The OpenCL API, and its errors as statuses. A device needs version 1.2; coherent memory, of 2.0, is
// optional.
#ifndef DEVICE_OPENCL_H
#define DEVICE_OPENCL_H

#define CL_TARGET_OPENCL_VERSION 200
#define CL_USE_DEPRECATED_OPENCL_1_2_APIS
#include <CL/cl.h>

#include "base/base.h"

// `doing` completes "OpenCL failed to ...".
void opencl_explain(cl_int error, const char *doing);

static inline rmk_status opencl_status(cl_int error, const char *doing) {
  if (error == CL_SUCCESS)
    return RMK_OK;
  opencl_explain(error, doing);
  bool is_out_of_memory = error == CL_OUT_OF_HOST_MEMORY || error == CL_MEM_OBJECT_ALLOCATION_FAILURE;
  return is_out_of_memory ? RMK_ERROR_MEMORY : RMK_ERROR_DEVICE;
}

#define CL_TRY(call, doing) RMK_TRY(opencl_status((call), (doing)))
#define DEVICE_GET(device, name, into)                                                                       \
  CL_TRY(clGetDeviceInfo((device), (name), sizeof(into), &(into), NULL), "describe the device")

#endif
