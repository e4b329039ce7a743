// Waiting for the device.
#include "device/engine.h"

#include <sched.h>

#define POLLING_SECONDS 100e-6 // a few times as long as a launch takes
// On a busy machine, polling can keep the driver's threads from running. So when it runs out of time more
// than MAX_FAILED_POLLS times in a row, the next WAITS_WITHOUT_POLLING waits sleep at once.
#define MAX_FAILED_POLLS 1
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

// Returns when the fence is reached or has failed, or else at the deadline.
static rmk_status poll_fence(cl_event fence, double deadline) {
  cl_int state = CL_QUEUED; // states count down to CL_COMPLETE, and errors are below it
  while (state > CL_COMPLETE && seconds_now() < deadline) {
    sched_yield();
    CL_TRY(clGetEventInfo(fence, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof state, &state, NULL),
           "finish its work");
  }
  return RMK_OK;
}

rmk_status engine_finish_soon(rmk_engine *engine) {
  if (engine->waits_without_polling) {
    engine->waits_without_polling--;
    return engine_finish(engine);
  }
  double deadline = seconds_now() + POLLING_SECONDS;
  cl_event fence = NULL;
  rmk_status status = fence_set(engine->queue, &fence);
  if (status == RMK_OK)
    status = poll_fence(fence, deadline);
  bool was_in_time = seconds_now() < deadline;
  engine->failed_polls = was_in_time ? 0 : engine->failed_polls + 1;
  if (engine->failed_polls > MAX_FAILED_POLLS)
    engine->waits_without_polling = WAITS_WITHOUT_POLLING;
  rmk_status waited = fence_wait(&fence);
  return status == RMK_OK ? waited : status;
}
