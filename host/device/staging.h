// Pinned host memory, which a GPU copies to and from while it computes and while the host goes on.
#ifndef DEVICE_STAGING_H
#define DEVICE_STAGING_H

#include "device/buffer.h"

// Starts zeroed. It stays mapped for as long as it lives.
typedef struct {
  void *host;
  buffer memory;
  cl_command_queue queue; // that mapped it
} staging;

// Growing loses the contents, and waits for the device. No copy may be under way when it grows or is
// released.
rmk_status staging_reserve(rmk_engine *engine, staging *area, size_t size);
void staging_release(staging *area);

// Starts a copy, which the kernels that are enqueued from now on wait for.
rmk_status staging_start_upload(rmk_engine *engine, const void *pinned, cl_mem into, size_t size);
// Starts a copy once the kernels enqueued so far have run. The fence follows it.
rmk_status staging_start_download(rmk_engine *engine, cl_mem from, void *pinned, size_t size,
                                  cl_event *fence);

#endif
