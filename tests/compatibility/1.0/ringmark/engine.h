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
} rmk_device_info;
#define RMK_DEVICE_INFO_INIT                                                                                 \
  { .struct_size = sizeof(rmk_device_info) }

// Devices are numbered from 0, GPUs first. Finding none is an error.
RMK_API rmk_status rmk_device_count(size_t *count);
RMK_API rmk_status rmk_device_describe(size_t index, rmk_device_info *info);

typedef struct rmk_engine_options {
  size_t struct_size;
  // A device's number, its kind, or part of its name. Default: $RINGMARK_DEVICE, or else device 0.
  const char *device;
  // Narrows what the engine believes of the device: a comma-separated list of "gpu", "no-doubles",
  // "memory=SIZE" (bytes, or with K, M or G) and "lanes=1|4|8". Default: $RINGMARK_PROFILE.
  const char *profile;
  // An in-order cl_command_queue. The engine retains it, and works in its context and on its device.
  void *queue;
} rmk_engine_options;
#define RMK_ENGINE_OPTIONS_INIT                                                                              \
  { .struct_size = sizeof(rmk_engine_options) }

RMK_API rmk_status rmk_engine_create(const rmk_engine_options *options, rmk_engine **engine);
RMK_API void rmk_engine_destroy(rmk_engine *engine);

// The engine's device, as its profile narrows it.
RMK_API rmk_status rmk_engine_describe(const rmk_engine *engine, rmk_device_info *info);

#ifdef __cplusplus
}
#endif
#endif
