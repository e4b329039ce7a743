#include "device/engine.h"

#include "device/cache.h"
#include "device/discover.h"
#include "device/fft_lanes.h"
#include "device/program.h"
#include "device/verdict.h"
#include <sched.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define POLLING_SECONDS 100e-6 // a few times as long as a launch takes
// Polling that comes to nothing may have kept the device's threads from a busy machine's cores.
#define WAITS_WITHOUT_POLLING 32

#define LEAST_VECTOR_LANES 4 // of ints, in a driver that compiles explicit vectors well
#define TYPICAL_GPU_LOCAL_BYTES ((size_t)48 << 10)
#define RESERVED_LOCAL_BYTES 64 // of the 48 KB that NVIDIA's driver reports, a kernel cannot have all

static void take_gpu_shape(device_traits *traits, size_t local_bytes) {
  traits->gpu_shape = true;
  traits->has_coherent_memory = false;
  traits->lanes = 1;
  traits->local_bytes =
      MIN(traits->local_bytes, local_bytes - (is_power_of_two(local_bytes) ? 0 : RESERVED_LOCAL_BYTES));
}

// Mesa's driver for CPUs makes vectors of work-items, as a GPU does, and reports that it has none of its own.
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
      .is_pocl = strstr(engine->info.platform, "Portable Computing Language") != NULL,
      .has_slow_doubles = strcmp(engine->info.kind, "gpu") == 0,
      .shares_memory = is_cpu || is_unified,
      .lanes = int_lanes >= 16 ? 8 : 4,
      .group_size = MIN((size_t)1 << log2_down(group_size), GPU_GROUP_SIZE),
      .local_bytes = local_bytes,
      .buffer_bytes = buffer_bytes,
  };
  if (!is_cpu || int_lanes < LEAST_VECTOR_LANES)
    take_gpu_shape(&engine->traits, local_bytes);
  return RMK_OK;
}

// Gives 0 unless the text is a number of bytes, or one with K, M or G.
static size_t parse_size(const char *text, const char *end) {
  static const char units[] = "KMG";
  char *rest;
  size_t bytes = strtoull(text, &rest, 10);
  const char *unit = rest < end ? strchr(units, *rest) : NULL;
  if (unit)
    bytes = saturating_product(bytes, (size_t)1024 << (10 * (unit - units)));
  return *text == '-' || rest + (unit != NULL) != end ? 0 : bytes;
}

static bool narrow_memory(rmk_engine *engine, size_t bytes) {
  engine->info.memory_bytes = MIN(engine->info.memory_bytes, bytes);
  engine->traits.buffer_bytes = MIN(engine->traits.buffer_bytes, bytes / 4);
  return bytes > 0;
}

static void pose_as_gpu(device_traits *traits, bool is_integrated) {
  take_gpu_shape(traits, TYPICAL_GPU_LOCAL_BYTES);
  traits->has_slow_doubles = true;
  traits->shares_memory = traits->shares_memory && is_integrated;
}

static bool is_word(const char *word, size_t length, const char *wanted) {
  return length == strlen(wanted) && strncmp(word, wanted, length) == 0;
}

static bool narrow(rmk_engine *engine, const char *word, size_t length) {
  if (is_word(word, length, "gpu") || is_word(word, length, "integrated-gpu"))
    pose_as_gpu(&engine->traits, *word == 'i');
  else if (is_word(word, length, "no-doubles"))
    engine->info.has_doubles = false;
  else if (length == 7 && strncmp(word, "lanes=", 6) == 0 && strchr("148", word[6]))
    engine->traits.lanes = engine->traits.gpu_shape ? 1 : (unsigned)(word[6] - '0');
  else if (strncmp(word, "memory=", 7) == 0)
    return narrow_memory(engine, parse_size(word + 7, word + length));
  else
    return length == 0;
  return true;
}

static rmk_status apply_profile(rmk_engine *engine, const char *profile) {
  while (profile && *profile) {
    size_t length = strcspn(profile, ",");
    if (!narrow(engine, profile, length))
      return FAIL(
          RMK_ERROR_ARGUMENT,
          "unknown device profile '%.*s': use gpu, integrated-gpu, no-doubles, memory=SIZE or lanes=1|4|8",
          (int)length, profile);
    profile += length + (profile[length] == ',');
  }
  return RMK_OK;
}

static rmk_status adopt_queue(rmk_engine *engine, cl_command_queue queue) {
  cl_context context;
  cl_command_queue_properties properties;
  CL_TRY(clGetCommandQueueInfo(queue, CL_QUEUE_PROPERTIES, sizeof properties, &properties, NULL),
         "describe the queue");
  if (properties & CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE)
    return FAIL(RMK_ERROR_ARGUMENT, "the queue runs out of order, but an engine needs an in-order one");
  CL_TRY(clGetCommandQueueInfo(queue, CL_QUEUE_DEVICE, sizeof engine->device, &engine->device, NULL),
         "describe the queue");
  CL_TRY(clGetCommandQueueInfo(queue, CL_QUEUE_CONTEXT, sizeof context, &context, NULL),
         "describe the queue");
  CL_TRY(clRetainContext(context), "retain the context");
  engine->context = context;
  CL_TRY(clRetainCommandQueue(queue), "retain the queue");
  engine->queue = queue;
  return RMK_OK;
}

static rmk_status create_queue(rmk_engine *engine, cl_command_queue *queue) {
  cl_int error;
  *queue = clCreateCommandQueue(engine->context, engine->device, 0, &error);
  return opencl_status(error, "create a queue");
}

static rmk_status open_device(rmk_engine *engine, const char *wanted) {
  RMK_TRY(device_select(wanted, &engine->device));
  cl_int error;
  engine->context = clCreateContext(NULL, 1, &engine->device, NULL, NULL, &error);
  CL_TRY(error, "create a context");
  return create_queue(engine, &engine->queue);
}

static rmk_status start(rmk_engine *engine, const rmk_engine_options *options) {
  if (sodium_init() < 0)
    return FAIL(RMK_ERROR_UNSUPPORTED, "libsodium failed to start");
  cache_prepare_runtime();
  engine->on_note = options->on_note;
  engine->should_stop = options->should_stop;
  engine->note_context = options->note_context;
  engine->captures_stderr = options->captures_stderr;
  if (options->queue)
    RMK_TRY(adopt_queue(engine, options->queue));
  else
    RMK_TRY(open_device(engine, options->device ? options->device : getenv("RINGMARK_DEVICE")));
  RMK_TRY(create_queue(engine, &engine->upload_queue));
  RMK_TRY(create_queue(engine, &engine->download_queue));
  RMK_TRY(read_traits(engine));
  return apply_profile(engine, options->profile ? options->profile : getenv("RINGMARK_PROFILE"));
}

rmk_status rmk_engine_create(const rmk_engine_options *options, rmk_engine **engine) {
  if (!engine)
    return FAIL(RMK_ERROR_ARGUMENT, "engine is NULL");
  *engine = NULL;
  rmk_engine_options ours;
  RMK_TRY(struct_import(&ours, sizeof ours, options));
  RMK_TRY(ALLOCATE(*engine, 1));
  rmk_status status = start(*engine, &ours);
  if (status != RMK_OK) {
    rmk_engine_destroy(*engine);
    *engine = NULL;
  }
  return status;
}

void rmk_engine_destroy(rmk_engine *engine) {
  if (!engine)
    return;
  if (engine->queue)
    clFinish(engine->queue);
  fft_release_all(engine);
  fft_lanes_release(engine);
  program_release_all(engine);
  verdict_release_all(engine);
  cl_command_queue queues[] = {engine->upload_queue, engine->download_queue, engine->queue};
  for (size_t i = 0; i < COUNT_OF(queues); i++)
    if (queues[i])
      clReleaseCommandQueue(queues[i]);
  if (engine->context)
    clReleaseContext(engine->context);
  free(engine);
}

rmk_status rmk_engine_describe(const rmk_engine *engine, rmk_device_info *info) {
  if (!engine)
    return FAIL(RMK_ERROR_ARGUMENT, "engine is NULL");
  return struct_export(info, &engine->info, sizeof engine->info);
}

void engine_settle(rmk_engine *engine) {
  clFinish(engine->upload_queue);
  clFinish(engine->queue);
  clFinish(engine->download_queue);
}

rmk_status fence_set(cl_command_queue queue, cl_event *fence) {
  CL_TRY(clEnqueueMarkerWithWaitList(queue, 0, NULL, fence), "enqueue a marker");
  return opencl_status(clFlush(queue), "start its work");
}

rmk_status fence_wait(cl_event *fence) {
  if (!*fence)
    return RMK_OK;
  cl_int state = CL_QUEUED;
  clGetEventInfo(*fence, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof state, &state, NULL);
  cl_int error = state == CL_COMPLETE ? CL_SUCCESS : clWaitForEvents(1, fence);
  clReleaseEvent(*fence);
  *fence = NULL;
  return opencl_status(error, "finish its work");
}

rmk_status engine_finish_soon(rmk_engine *engine) {
  if (engine->waits_without_polling) {
    engine->waits_without_polling--;
    return engine_finish(engine);
  }
  double until = seconds_now() + POLLING_SECONDS;
  cl_event fence = NULL;
  rmk_status status = fence_set(engine->queue, &fence);
  cl_int state = CL_QUEUED;
  while (status == RMK_OK && state > CL_COMPLETE && seconds_now() < until) {
    sched_yield();
    status =
        opencl_status(clGetEventInfo(fence, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof state, &state, NULL),
                      "finish its work");
  }
  engine->failed_polls = seconds_now() < until ? 0 : engine->failed_polls + 1;
  engine->waits_without_polling = engine->failed_polls > 1 ? WAITS_WITHOUT_POLLING : 0;
  rmk_status waited = fence_wait(&fence);
  return status == RMK_OK ? waited : status;
}
