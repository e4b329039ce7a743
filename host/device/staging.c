#include "device/staging.h"

void staging_release(staging *area) {
  if (area->host) {
    clEnqueueUnmapMemObject(area->queue, area->memory.memory, area->host, 0, NULL, NULL);
    clFlush(area->queue);
  }
  buffer_release(&area->memory);
  *area = (staging){0};
}

rmk_status staging_reserve(rmk_engine *engine, staging *area, size_t size) {
  if (area->host && area->memory.capacity >= size)
    return RMK_OK;
  staging_release(area);
  RMK_TRY(buffer_reserve_pinned(engine, &area->memory, size));
  cl_int error;
  area->queue = engine->upload_queue;
  area->host = clEnqueueMapBuffer(area->queue, area->memory.memory, CL_TRUE, CL_MAP_READ | CL_MAP_WRITE, 0,
                                  area->memory.capacity, 0, NULL, NULL, &error);
  return opencl_status(error, "map a buffer");
}

// Holds back what is enqueued on `waiter` from now on until `leader` has done all that it has been given.
static rmk_status follow(cl_command_queue waiter, cl_command_queue leader) {
  cl_event done;
  CL_TRY(clEnqueueMarkerWithWaitList(leader, 0, NULL, &done), "enqueue a marker");
  cl_int error = clFlush(leader);
  if (error == CL_SUCCESS)
    error = clEnqueueBarrierWithWaitList(waiter, 1, &done, NULL);
  clReleaseEvent(done);
  return opencl_status(error, "order its queues");
}

rmk_status staging_start_upload(rmk_engine *engine, const void *pinned, cl_mem into, size_t size) {
  CL_TRY(clEnqueueWriteBuffer(engine->upload_queue, into, CL_FALSE, 0, size, pinned, 0, NULL, NULL),
         "copy to the device");
  return follow(engine->queue, engine->upload_queue);
}

rmk_status staging_start_download(rmk_engine *engine, cl_mem from, void *pinned, size_t size,
                                  cl_event *fence) {
  RMK_TRY(follow(engine->download_queue, engine->queue));
  CL_TRY(clEnqueueReadBuffer(engine->download_queue, from, CL_FALSE, 0, size, pinned, 0, NULL, NULL),
         "copy from the device");
  return fence_set(engine->download_queue, fence);
}
