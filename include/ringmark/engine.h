// OpenCL devices, and the engine that runs work on one of them.
#ifndef RINGMARK_ENGINE_H
#define RINGMARK_ENGINE_H

#include <ringmark/status.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rmk_engine rmk_engine;

typedef struct rmk_device_info {
  size_t struct_size;
  char name[256];
  char platform[256];
  char driver[128];
  char kind[16]; // "gpu", "accelerator" or "cpu"
  uint64_t memory_bytes;
  uint32_t compute_units;
  bool has_doubles;
  uint8_t padding[3];
} rmk_device_info;
#define RMK_DEVICE_INFO_INIT                                                                                 \
  { .struct_size = sizeof(rmk_device_info) }

// Sets the environment variables that PoCL reads when it starts. The first use of a device does this, so call
// it only if something else in the process, such as MPI, may start OpenCL earlier.
RMK_API void rmk_prepare_environment(void);

// Devices are numbered from 0, GPUs first. Finding none is an error.
RMK_API rmk_status rmk_device_count(size_t *count);
// `index` is below that count, and `info` starts from RMK_DEVICE_INFO_INIT.
RMK_API rmk_status rmk_device_describe(size_t index, rmk_device_info *info);

// What an engine can tell besides its errors. Later versions may add kinds.
typedef enum rmk_note {
  RMK_NOTE_FALLBACK = 1,  // the driver has a fault, which the engine works around; one line
  RMK_NOTE_BUILD_LOG = 2, // what the driver's compiler said of kernels that it refused; many lines
  RMK_NOTE_COMPILING = 3, // the cache lacks some kernels, so this call will take seconds; once for an engine
  RMK_NOTE_WAITING = 4,   // another program is using a ledger, and the call waits for it; one line
  RMK_NOTE_UPGRADED = 5,  // a ledger now has a schema that an earlier release cannot open; one line
} rmk_note;

typedef struct rmk_engine_options {
  size_t struct_size;
  // A device's number, its kind, or part of its name. Default: $RINGMARK_DEVICE, or else device 0.
  const char *device;
  // Narrows what the engine believes of the device: a comma-separated list of "gpu", "integrated-gpu",
  // "no-doubles", "memory=SIZE" (bytes, or with K, M or G) and "lanes=1|4|8". Default: $RINGMARK_PROFILE.
  const char *profile;
  // An in-order cl_command_queue. The engine retains it, and works in its context and on its device.
  void *queue;
  // Is called on the thread that uses the engine. It must not call this library.
  void (*on_note)(void *context, rmk_note kind, const char *text);
  void *note_context;
  // Compilers and clFFT print their complaints to descriptor 2. With this set, all that the process writes
  // there while kernels are built goes into the build log instead, whichever thread writes it.
  bool captures_stderr;
  // Is asked between the chunks of a call on arrays, which are then kept short, with `note_context` and on
  // the thread that uses the engine. True ends the call with RMK_ERROR_STOPPED. It must not call this
  // library.
  bool (*should_stop)(void *context);
} rmk_engine_options;
#define RMK_ENGINE_OPTIONS_INIT                                                                              \
  { .struct_size = sizeof(rmk_engine_options) }

// Opens a device, and compiles nothing yet. The first in a process calls rmk_prepare_environment(), and no
// engine works in a child that is forked after it.
RMK_API rmk_status rmk_engine_create(const rmk_engine_options *options, rmk_engine **engine);
// Whatever was made from it must be destroyed first.
RMK_API void rmk_engine_destroy(rmk_engine *engine);

// The engine's device, as its profile narrows it.
RMK_API rmk_status rmk_engine_describe(const rmk_engine *engine, rmk_device_info *info);

#ifdef __cplusplus
}
#endif
#endif
