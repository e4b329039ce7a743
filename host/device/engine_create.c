// Making and destroying an engine, with all that the other files of this folder have built for it.
#include "device/cache.h"
#include "device/discover.h"
#include "device/fft/fft.h"
#include "device/program.h"
#include "device/traits.h"
#include "device/verdict.h"
#include <sodium.h>
#include <stdlib.h>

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
  return traits_find(engine, options->profile ? options->profile : getenv("RINGMARK_PROFILE"));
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
