#include "device/opencl.h"

static const char *cause_of(cl_int error) {
  switch (error) {
  case CL_DEVICE_NOT_AVAILABLE:
    return "the device is busy or gone";
  case CL_COMPILER_NOT_AVAILABLE:
    return "the driver has no compiler";
  case CL_MEM_OBJECT_ALLOCATION_FAILURE:
  case CL_INVALID_BUFFER_SIZE:
    return "the device is out of memory";
  case CL_OUT_OF_RESOURCES:
    return "the device is out of resources";
  case CL_OUT_OF_HOST_MEMORY:
    return "the host is out of memory";
  case CL_INVALID_COMMAND_QUEUE:
    return "the queue is not valid";
  case CL_INVALID_MEM_OBJECT:
    return "a buffer is not valid";
  default:
    return "the driver refused";
  }
}

void opencl_explain(cl_int error, const char *doing) {
  error_set("OpenCL failed to %s: %s (error %d)", doing, cause_of(error), error);
}
