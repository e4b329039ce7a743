#include "device/engine.h"

#include <sched.h>

#define POLLING_SECONDS 100e-6 // a few times as long as a launch takes
// Polling that comes to nothing may have kept the device's threads from a busy machine's cores.
#define WAITS_WITHOUT_POLLING 32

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
