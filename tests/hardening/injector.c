// CMakeLists.txt reads the names to wrap from the lines below that start with a macro in capitals.
#include "hardening/injector.h"

#include "device/opencl.h"
#include "support/wrap.h"
#include <clFFT.h>
#include <stdlib.h>

long injector_calls, injector_target = -1, injector_held;

static bool strikes(void) { return injector_calls++ == injector_target; }

// A call that gives an error code, and on success adds `gain` to what is held.
#define CALL(name, type, gain, parameters, arguments)                                                        \
  WRAP(name)                                                                                                 \
  type __wrap_##name parameters {                                                                            \
    type error = strikes() ? (type)CL_OUT_OF_RESOURCES : __real_##name arguments;                            \
    injector_held += error ? 0 : (gain);                                                                     \
    return error;                                                                                            \
  }

// One that gives an object, or else NULL and a code in *error.
#define MAKE(name, type, gain, parameters, arguments)                                                        \
  WRAP(name)                                                                                                 \
  type __wrap_##name parameters {                                                                            \
    if (error)                                                                                               \
      *error = CL_OUT_OF_HOST_MEMORY;                                                                        \
    type made = strikes() ? NULL : __real_##name arguments;                                                  \
    injector_held += made ? (gain) : 0;                                                                      \
    return made;                                                                                             \
  }

#define DROP(name, type, parameter)                                                                          \
  WRAP(name)                                                                                                 \
  type __wrap_##name(parameter object) {                                                                     \
    injector_held--;                                                                                         \
    return __real_##name(object);                                                                            \
  }

#define EVENTS cl_uint n, const cl_event *after, cl_event *event

// clang-format off
MAKE(clCreateContext, cl_context, 1, (const cl_context_properties *a, cl_uint b, const cl_device_id *c,
     void (*d)(const char *, const void *, size_t, void *), void *e, cl_int *error), (a, b, c, d, e, error))
MAKE(clCreateCommandQueue, cl_command_queue, 1,
     (cl_context a, cl_device_id b, cl_command_queue_properties c, cl_int *error), (a, b, c, error))
MAKE(clCreateBuffer, cl_mem, 1, (cl_context a, cl_mem_flags b, size_t c, void *d, cl_int *error), (a, b, c, d, error))
MAKE(clCreateProgramWithSource, cl_program, 1,
     (cl_context a, cl_uint b, const char **c, const size_t *d, cl_int *error), (a, b, c, d, error))
MAKE(clCreateProgramWithBinary, cl_program, 1, (cl_context a, cl_uint b, const cl_device_id *c, const size_t *d,
     const unsigned char **e, cl_int *f, cl_int *error), (a, b, c, d, e, f, error))
MAKE(clCreateKernel, cl_kernel, 1, (cl_program a, const char *b, cl_int *error), (a, b, error))
MAKE(clEnqueueMapBuffer, void *, 0, (cl_command_queue a, cl_mem b, cl_bool c, cl_map_flags d, size_t e, size_t f,
     EVENTS, cl_int *error), (a, b, c, d, e, f, n, after, event, error))
CALL(clGetPlatformIDs, cl_int, 0, (cl_uint a, cl_platform_id *b, cl_uint *c), (a, b, c))
CALL(clGetPlatformInfo, cl_int, 0, (cl_platform_id a, cl_platform_info b, size_t c, void *d, size_t *e), (a, b, c, d, e))
CALL(clGetDeviceIDs, cl_int, 0, (cl_platform_id a, cl_device_type b, cl_uint c, cl_device_id *d, cl_uint *e), (a, b, c, d, e))
CALL(clGetDeviceInfo, cl_int, 0, (cl_device_id a, cl_device_info b, size_t c, void *d, size_t *e), (a, b, c, d, e))
CALL(clBuildProgram, cl_int, 0, (cl_program a, cl_uint b, const cl_device_id *c, const char *d,
     void (*e)(cl_program, void *), void *f), (a, b, c, d, e, f))
CALL(clRetainProgram, cl_int, 1, (cl_program a), (a))
CALL(clSetKernelArg, cl_int, 0, (cl_kernel a, cl_uint b, size_t c, const void *d), (a, b, c, d))
CALL(clEnqueueNDRangeKernel, cl_int, 0, (cl_command_queue a, cl_kernel b, cl_uint c, const size_t *d, const size_t *e,
     const size_t *f, EVENTS), (a, b, c, d, e, f, n, after, event))
CALL(clEnqueueReadBuffer, cl_int, 0, (cl_command_queue a, cl_mem b, cl_bool c, size_t d, size_t e, void *f, EVENTS),
     (a, b, c, d, e, f, n, after, event))
CALL(clEnqueueWriteBuffer, cl_int, 0, (cl_command_queue a, cl_mem b, cl_bool c, size_t d, size_t e, const void *f,
     EVENTS), (a, b, c, d, e, f, n, after, event))
CALL(clEnqueueFillBuffer, cl_int, 0, (cl_command_queue a, cl_mem b, const void *c, size_t d, size_t e, size_t f, EVENTS),
     (a, b, c, d, e, f, n, after, event))
CALL(clEnqueueCopyBuffer, cl_int, 0, (cl_command_queue a, cl_mem b, cl_mem c, size_t d, size_t e, size_t f, EVENTS),
     (a, b, c, d, e, f, n, after, event))
CALL(clEnqueueUnmapMemObject, cl_int, 0, (cl_command_queue a, cl_mem b, void *c, EVENTS), (a, b, c, n, after, event))
CALL(clEnqueueMarkerWithWaitList, cl_int, 1, (cl_command_queue a, EVENTS), (a, n, after, event))
CALL(clEnqueueBarrierWithWaitList, cl_int, 0, (cl_command_queue a, EVENTS), (a, n, after, event))
CALL(clGetKernelWorkGroupInfo, cl_int, 0, (cl_kernel a, cl_device_id b, cl_kernel_work_group_info c, size_t d, void *e,
     size_t *f), (a, b, c, d, e, f))
CALL(clFlush, cl_int, 0, (cl_command_queue a), (a))
CALL(clFinish, cl_int, 0, (cl_command_queue a), (a))
CALL(clWaitForEvents, cl_int, 0, (cl_uint a, const cl_event *b), (a, b))
CALL(clfftCreateDefaultPlan, clfftStatus, 1, (clfftPlanHandle *a, cl_context b, const clfftDim c, const size_t *d), (a, b, c, d))
CALL(clfftBakePlan, clfftStatus, 0, (clfftPlanHandle a, cl_uint b, cl_command_queue *c,
     void (*d)(clfftPlanHandle, void *), void *e), (a, b, c, d, e))
CALL(clfftEnqueueTransform, clfftStatus, 0, (clfftPlanHandle a, clfftDirection b, cl_uint c, cl_command_queue *d,
     EVENTS, cl_mem *e, cl_mem *f, cl_mem g), (a, b, c, d, n, after, event, e, f, g))
DROP(clReleaseContext, cl_int, cl_context)
DROP(clReleaseCommandQueue, cl_int, cl_command_queue)
DROP(clReleaseMemObject, cl_int, cl_mem)
DROP(clReleaseProgram, cl_int, cl_program)
DROP(clReleaseKernel, cl_int, cl_kernel)
DROP(clReleaseEvent, cl_int, cl_event)
DROP(clfftDestroyPlan, clfftStatus, clfftPlanHandle *)
WRAP(clSVMAlloc)
WRAP(clSVMFree)
WRAP(malloc)
WRAP(calloc)
WRAP(realloc)
WRAP(free)
// clang-format on

void *__wrap_realloc(void *memory, size_t size) {
  void *made = strikes() ? NULL : __real_realloc(memory, size);
  injector_held += made && !memory;
  return made;
}

void *__wrap_malloc(size_t size) { return __wrap_realloc(NULL, size); }

void *__wrap_calloc(size_t count, size_t size) {
  void *made = strikes() ? NULL : __real_calloc(count, size);
  injector_held += made != NULL;
  return made;
}

void __wrap_free(void *memory) {
  injector_held -= memory != NULL;
  __real_free(memory);
}

void *__wrap_clSVMAlloc(cl_context context, cl_svm_mem_flags flags, size_t size, cl_uint alignment) {
  void *made = strikes() ? NULL : __real_clSVMAlloc(context, flags, size, alignment);
  injector_held += made != NULL;
  return made;
}

void __wrap_clSVMFree(cl_context context, void *memory) {
  injector_held--;
  __real_clSVMFree(context, memory);
}
