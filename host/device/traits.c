#include "device/traits.h"

#include "device/discover.h"
#include <stdlib.h>
#include <string.h>

// A driver that compiles explicit vectors well reports at least this many ints in one. Mesa's for CPUs
// reports fewer: it makes vectors of work-items, as a GPU does.
#define MIN_INT_LANES 4
#define INT_LANES_IN_512_BITS 16
#define MEMORY_PER_BUFFER 4 // OpenCL promises only that a buffer may take a quarter of the memory
#define TYPICAL_GPU_LOCAL_BYTES ((size_t)48 << 10)
#define RESERVED_LOCAL_BYTES 64 // of the 48 KB that NVIDIA's driver reports, a kernel cannot have all

static void take_gpu_shape(device_traits *traits, size_t local_bytes) {
  traits->gpu_shape = true;
  traits->has_coherent_memory = false;
  traits->follows_pointers = false;
  traits->lanes = 1;
  size_t usable_bytes = is_power_of_two(local_bytes) ? local_bytes : local_bytes - RESERVED_LOCAL_BYTES;
  traits->local_bytes = MIN(traits->local_bytes, usable_bytes);
}

static rmk_status read_traits(rmk_engine *engine) {
  cl_ulong local_bytes, buffer_bytes;
  cl_uint int_lanes;
  cl_bool is_unified;
  size_t group_size;
  RMK_TRY(device_describe(engine->device, &engine->info));
  DEVICE_GET(engine->device, CL_DEVICE_LOCAL_MEM_SIZE, local_bytes);
  DEVICE_GET(engine->device, CL_DEVICE_MAX_MEM_ALLOC_SIZE, buffer_bytes);
  DEVICE_GET(engine->device, CL_DEVICE_MAX_WORK_GROUP_SIZE, group_size);
  DEVICE_GET(engine->device, CL_DEVICE_NATIVE_VECTOR_WIDTH_INT, int_lanes);
  DEVICE_GET(engine->device, CL_DEVICE_HOST_UNIFIED_MEMORY, is_unified);
  bool is_cpu = strcmp(engine->info.kind, "cpu") == 0;
  cl_device_svm_capabilities shared = 0; // a driver of version 1.2 rejects the question
  clGetDeviceInfo(engine->device, CL_DEVICE_SVM_CAPABILITIES, sizeof shared, &shared, NULL);
  engine->traits = (device_traits){
      .has_coherent_memory = shared & CL_DEVICE_SVM_FINE_GRAIN_BUFFER,
      .is_pocl = device_is_pocl(&engine->info),
      .has_slow_doubles = strcmp(engine->info.kind, "gpu") == 0,
      .shares_memory = is_cpu || is_unified,
      .lanes = int_lanes >= INT_LANES_IN_512_BITS ? 8 : 4,
      .group_size = MIN((size_t)1 << log2_down(group_size), GPU_GROUP_SIZE),
      .local_bytes = local_bytes,
      .buffer_bytes = buffer_bytes,
  };
  // PoCL's kernels for a CPU are threads of this process, though it does not say so. A remote CPU would have
  // no coherent memory.
  engine->traits.follows_pointers =
      (shared & CL_DEVICE_SVM_FINE_GRAIN_SYSTEM) ||
      (engine->traits.is_pocl && is_unified && engine->traits.has_coherent_memory);
  if (!is_cpu || int_lanes < MIN_INT_LANES)
    take_gpu_shape(&engine->traits, local_bytes);
  return RMK_OK;
}

// Gives 0 unless the text is a number of bytes, or one with K, M or G.
static size_t parse_size(const char *text, const char *end) {
  static const char units[] = "KMG";
  char *rest;
  size_t bytes = strtoull(text, &rest, 10);
  const char *unit = rest < end ? strchr(units, *rest) : NULL;
  if (unit) {
    bytes = saturating_product(bytes, (size_t)1024 << (10 * (unit - units)));
    rest++;
  }
  return *text != '-' && rest == end ? bytes : 0;
}

static bool narrow_memory(rmk_engine *engine, size_t bytes) {
  engine->info.memory_bytes = MIN(engine->info.memory_bytes, bytes);
  engine->traits.buffer_bytes = MIN(engine->traits.buffer_bytes, bytes / MEMORY_PER_BUFFER);
  return bytes > 0;
}

static void treat_as_gpu(device_traits *traits) {
  take_gpu_shape(traits, TYPICAL_GPU_LOCAL_BYTES);
  traits->has_slow_doubles = true;
}

static void set_lanes(device_traits *traits, unsigned lanes) {
  traits->lanes = traits->gpu_shape ? 1 : lanes;
}

static bool is_word(const char *word, size_t length, const char *wanted) {
  return length == strlen(wanted) && strncmp(word, wanted, length) == 0;
}

// Gives whether the word is one that a profile may have. An empty one is, and does nothing.
static bool apply_word(rmk_engine *engine, const char *word, size_t length) {
  static const char memory[] = "memory=";
  device_traits *traits = &engine->traits;
  if (is_word(word, length, "gpu")) {
    treat_as_gpu(traits);
    traits->shares_memory = false;
  } else if (is_word(word, length, "integrated-gpu")) {
    treat_as_gpu(traits);
  } else if (is_word(word, length, "no-doubles")) {
    engine->info.has_doubles = false;
  } else if (is_word(word, length, "lanes=1")) {
    set_lanes(traits, 1);
  } else if (is_word(word, length, "lanes=4")) {
    set_lanes(traits, 4);
  } else if (is_word(word, length, "lanes=8")) {
    set_lanes(traits, 8);
  } else if (strncmp(word, memory, strlen(memory)) == 0) {
    return narrow_memory(engine, parse_size(word + strlen(memory), word + length));
  } else {
    return length == 0;
  }
  return true;
}

static rmk_status apply_profile(rmk_engine *engine, const char *profile) {
  while (profile && *profile) {
    size_t length = strcspn(profile, ",");
    if (!apply_word(engine, profile, length))
      return FAIL(
          RMK_ERROR_ARGUMENT,
          "unknown device profile '%.*s': use gpu, integrated-gpu, no-doubles, memory=SIZE or lanes=1|4|8",
          (int)length, profile);
    profile += length;
    if (*profile == ',')
      profile++;
  }
  return RMK_OK;
}

rmk_status traits_find(rmk_engine *engine, const char *profile) {
  RMK_TRY(read_traits(engine));
  return apply_profile(engine, profile);
}
