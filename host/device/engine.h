// The engine: one device, what we believe of it, and what has been built for it.
#ifndef DEVICE_ENGINE_H
#define DEVICE_ENGINE_H

#include "device/opencl.h"
#include <ringmark/engine.h>

#define GPU_GROUP_SIZE ((size_t)256) // the most work-items that we put in a group, whatever a driver allows

// Ends the message of an error that is the driver's fault.
#define TRY_ANOTHER_DRIVER "Update it, or choose another device"

typedef struct {
  bool gpu_shape;           // work-groups share a job; otherwise one work-item does it, on explicit vectors
  bool has_slow_doubles;    // as most GPUs have
  bool shares_memory;       // the device works on host memory in place
  bool has_coherent_memory; // memory that the host reads and writes between kernels, with no command
  bool follows_pointers;    // a kernel can read host memory that no buffer wraps
  bool is_pocl;             // PoCL compiles a kernel when it is first launched, and keeps its own cache
  unsigned lanes;           // 64-bit lanes in a vector: 4 or 8, or 1 for no vectors
  size_t group_size;        // most work-items in a group
  size_t local_bytes;       // most local memory for a group
  size_t buffer_bytes;      // largest buffer
} device_traits;

// Words in a vector. With no vectors, 16-bit words still go in twos.
static inline unsigned device_lanes(const device_traits *traits, unsigned word_bits) {
  if (traits->lanes > 1)
    return traits->lanes * 64 / word_bits;
  return word_bits == 16 ? 2 : 1;
}

struct rmk_engine {
  cl_device_id device;
  cl_context context;
  cl_command_queue queue;
  cl_command_queue upload_queue, download_queue; // so that copies overlap with kernels, and with each other
  rmk_device_info info;
  device_traits traits;
  void (*on_note)(void *context, rmk_note kind, const char *text);
  bool (*should_stop)(void *context);
  void *note_context;
  bool captures_stderr;
  bool skips_pocl_binaries;       // of every program; for tests, whose kernels no later process needs
  bool has_compiled;              // and so has given its one note about that
  unsigned failed_polls;          // times in a row that engine_finish_soon() has polled in vain
  unsigned waits_without_polling; // calls of it that are still to go without polling
  // Lists of what has been built, each of which belongs to the file that defines its struct.
  struct built_kernel *kernels;
  struct fft_plan *fft_plans;
  struct fft_twiddles *fft_twiddles;
  struct shared_table *tables;
  struct verdict *verdicts;
};

static inline void engine_note(const rmk_engine *engine, rmk_note kind, const char *text) {
  if (engine->on_note)
    engine->on_note(engine->note_context, kind, text);
}

static inline void engine_note_compiling(rmk_engine *engine) {
  if (!engine->has_compiled)
    engine_note(engine, RMK_NOTE_COMPILING,
                "compiling kernels for this device; later runs find them in the cache");
  engine->has_compiled = true;
}

static inline rmk_status engine_check_stop(const rmk_engine *engine) {
  if (engine->should_stop && engine->should_stop(engine->note_context))
    return FAIL(RMK_ERROR_STOPPED, "the call was stopped");
  return RMK_OK;
}

static inline rmk_status engine_finish(rmk_engine *engine) {
  return opencl_status(clFinish(engine->queue), "finish its work");
}

// Waits until all three queues are idle, come what may. After a failure, no memory may be freed before this.
void engine_settle(rmk_engine *engine);

// A fence follows the work enqueued so far. Waiting releases it, and accepts one that was never set.
rmk_status fence_set(cl_command_queue queue, cl_event *fence);
rmk_status fence_wait(cl_event *fence);

// Like engine_finish(), but it polls first: for work that is over sooner than a sleeping thread can be woken.
rmk_status engine_finish_soon(rmk_engine *engine);

#endif
